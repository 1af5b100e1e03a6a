param unused = 1
var i, spare in 0..3
Leader + F -> Head + <0>
Heat + F -> Head + Head
<i> + F -> <i> + <i> if i > 3
Head|Tail + <0> -> Head + F
Head + Head + 1 -> F + F + 0
<i> + Head -> F + F if i == zero and i > 0
init Leader: 1, F: rest
goal count(head) == 1
