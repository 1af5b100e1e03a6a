# Two agents share their sum as evenly as they can. Half start at each end.

param top = 200
var i, j in 0..top

<i> + <j> -> <(i+j) / 2> + <(i+j+1) / 2>

init <0>: n / 2, <top>: rest
