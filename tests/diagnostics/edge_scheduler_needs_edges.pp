A + B + 0 -> B + A + 0
scheduler edges
init path(A, B, A)
