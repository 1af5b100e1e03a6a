param word = "101"
var i, j in 0..3
var s in {1, H}
split: <i> + <j> -> <i / j> + <j>
grow:  <i, 0> + F -> <i * 2^62, 1> + F
read:  <i, 2> + F -> <word[i], 3> + F
add:   <s, 4> + F -> <s + 1, 5> + F
link:  <i, 6> + F + 0 -> X + F + i
