# Three layers of 15 states, all 3,375 combinations of which arise, and nearly all pairs react.

param m = 14
var i, j in 0..m
layer a {
 <i> + <j> -> <i> + <(i+j+1) % (m+1)>
 init 0: n
}
layer b {
 <i> + <j> -> <(i+1) % (m+1)> + <j> if i <= j and first.a < 5
 init 0: n
}
layer c {
 <i> + <j> -> <(i+j+1) % (m+1)> + <j> if second.b != 3
 init 0: n
}
