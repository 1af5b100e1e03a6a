# Simple-Global-Line: lines merge at their leaders, and the new leader walks to an end.
# Michail and Spirakis, "Simple and efficient local codes for distributed stable network
# construction", as their NETCS simulator lists it.

pair:   q0 + q0 + 0 -> q1 + l + 1
extend: l  + q0 + 0 -> q2 + l + 1
merge:  l  + l  + 0 -> q2 + w + 1
walk:   w  + q2 + 1 -> q2 + w + 1
arrive: w  + q1 + 1 -> q2 + l + 1

init q0: n
goal line
