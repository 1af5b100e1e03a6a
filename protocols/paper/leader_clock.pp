# The leader clock, which counts a parallel time of Θ(n log n) without edges. An agent counts
# up only when it meets the leader L; anyone who is lower pulls it back.
# Gąsieniec, Spirakis and Stachowiak, section 2.3.

param max = 6
var i, j in 0..max

tick: <i> + L   -> <i+1> + L       if i < max
hold: <i> + <j> -> <i>   + <i+1>   if i < j

init L: 1, <0>: rest
until count(<max>) > 0
goal count(<max>) > 0 and count(L) == 1
