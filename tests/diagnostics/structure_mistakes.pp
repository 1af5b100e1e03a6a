param word = "101"
scheduler edge
init path(<word[i]> for i in 0..len(word)), ring(A, B), star(A for i in 1..1e12)
goal paths(repeat(A)) == 0
