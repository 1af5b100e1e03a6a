# Two rumours race through the population. No configuration ever comes back.

A + S -> A + A
B + S -> B + B

init A: 1, B: 1, S: rest
goal count(S) == 0
