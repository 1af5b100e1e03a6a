param max = 6
var i, j in 0..max

pair:   <start> + <start> + 0 -> <0> + <0> + 1
tick:   <i> + <j> + 1 -> <i+1> + <i+1> + 1 if i <= j and i < max
hold:   <i> + <j> + 0 -> <i> + <i+1> + 0   if i < j
spread: <max> + <i> + 0 -> <max> + <max> + 0
conclude: <max> + <max> + 1 -> <end> + <end> + 0
odd:    <start> + <end> + 0 -> <end> + <end> + 0

init start: n
