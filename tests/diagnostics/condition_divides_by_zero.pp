# popjit run --seed 1
A + B -> B + B
init A: 1, B: 1
until n / count(A) < 0
