# Agents pair up, and each pair then flips a state along its edge for ever.

S + S + 0 -> A + B + 1
A + B + 1 -> B + A + 1

init S: n
