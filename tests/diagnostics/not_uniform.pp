param top = log2(n)
var i in 0..top
<i> + <i> -> <i+1> + <i> if i < top
init <0>: n
