# popjit check --strict
param unused = 1
A + A -> A + B
