# popjit run -n 10
A + B -> A + A
B + A -> B + B
init A: 1, B: rest
