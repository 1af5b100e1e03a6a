# Approximate majority, from 51:49.

A + B -> U + U
A + U -> A + A
B + U -> B + B

init A: n * 51 / 100, B: rest
