# Cycle-Cover: an agent's state is its degree, and all but at most two end up in cycles.
# Michail and Spirakis, "Simple and efficient local codes for distributed stable network
# construction", as their NETCS simulator lists it.

pair:   q0 + q0 + 0 -> q1 + q1 + 1
extend: q1 + q0 + 0 -> q2 + q1 + 1
join:   q1 + q1 + 0 -> q2 + q2 + 1

init q0: n
goal count(q2) >= n - 2 and 2 * edges == count(q1) + 2 * count(q2)
