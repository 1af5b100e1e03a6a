# Every interaction changes something, so nothing can be skipped.

A + B -> B + B
B + C -> C + C
C + A -> A + A
A + A -> A + B
B + B -> B + C
C + C -> C + A

init A: n / 2, B: rest
