# Fast-Global-Line, in O(n³) interactions: when two leaders meet, one line falls asleep, and the
# lines that are awake take its agents one by one.
# Michail and Spirakis, "Simple and efficient local codes for distributed stable network
# construction", as their NETCS simulator lists it.

pair:   q0  + q0  + 0 -> q1  + l  + 1
extend: l   + q0  + 0 -> q2  + l  + 1
meet:   l   + l   + 0 -> q2' + l' + 1
cut:    l'  + q2  + 1 -> l'' + f1 + 0
last:   l'  + q1  + 1 -> l'' + f0 + 0
resume: l'' + q2' + 1 -> l   + q2 + 1
take:   l   + f0  + 0 -> q2  + l  + 1
steal:  l   + f1  + 0 -> q2' + l' + 1

init q0: n
goal line
