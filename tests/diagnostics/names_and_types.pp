param max = 6
param max = 7
param a = b
param b = a
param n = 3
var i, j in 0..max
<i> + A -> <j> + A
<i+1> + A -> A + A
<i> + B -> <i+1> + B if i < mx
<i> + C -> <i+1> + C if i < n
<i> + D -> <i> + E if i
A + A -> A + B if count(A) > 1
init A: 1, B: rest, C: rest
goal cout(A) > 0 and L == 1 and lien
