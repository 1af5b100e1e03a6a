# Global-Star: centres eliminate each other, attract the peripheral agents, and those repel.
# Michail and Spirakis, "Simple and efficient local codes for distributed stable network
# construction", as their NETCS simulator lists it.

duel:    c + c + 0 -> c + p + 1
repel:   p + p + 1 -> p + p + 0
attract: c + p + 0 -> c + p + 1

init c: n
goal star
