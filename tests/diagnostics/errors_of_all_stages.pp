A + A -> A + B
A + A -> B + B
A + B -> C
B + B ->> C + C
init A: n
