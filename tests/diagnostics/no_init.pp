# popjit run -n 10
A + A -> A + B
