# The matching clock, which counts a parallel time of Θ(n log n). Agents pair up, and a pair
# counts up only when it meets over its own edge; anyone who is lower pulls it back.
# Gąsieniec, Spirakis and Stachowiak, section 2.2.
#
# The paper's `hold` lacks `j < max`, and so conflicts with `spread`. Its analysis means the
# epidemic to win. It gives no value for `max`.

param max = 6
var i, j in 0..max

pair:     <start> + <start> + 0 -> <0>   + <0>   + 1
tick:     <i>     + <j>     + 1 -> <i+1> + <i+1> + 1   if i <= j and i < max
hold:     <i>     + <j>     + 0 -> <i>   + <i+1> + 0   if i < j and j < max
spread:   <max>   + <i>     + 0 -> <max> + <max> + 0
conclude: <max>   + <max>   + 1 -> <end> + <end> + 0
odd:      <start> + <end>   + 0 -> <end> + <end> + 0

init start: n
observe done = count(end)
goal done == n and edges == 0
