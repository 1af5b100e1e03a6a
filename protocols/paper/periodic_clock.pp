# The leader clock in rounds of three stages. A stage is one full turn of the clock, and the agent
# that ends it announces the next by an epidemic. The leader is <L, stage, rounds finished>, and
# the others are <stage, level>.
# Gąsieniec, Spirakis and Stachowiak, section 2.4. The rules are ours, from its description.

param max    = 6
param rounds = 1    # the run stops when the leader has finished this many
var s    in 0..2
var i, j in 0..max-1
var r    in 0..rounds

tick:     <s, i> + <L, s, _>           -> <s, i+1>       + _           if i + 1 < max
turn:     <s, i> + <L, s, _>           -> <(s+1) % 3, 0> + _           if i + 1 == max
hold:     <s, i> + <s, j>              -> _              + <s, i+1>    if i < j
announce: <s, _> + <(s+1) % 3, _>      -> <(s+1) % 3, 0> + _
remind:   <s, _> + <L, (s+1) % 3, _>   -> <(s+1) % 3, 0> + _
follow:   <L, s, r> + <(s+1) % 3, _>   -> <L, (s+1) % 3, min(rounds, r + s / 2)> + _

init <L, 0, 0>: 1, <0, 0>: rest
observe stage0 = count(<0, _>)
observe stage1 = count(<1, _>)
observe stage2 = count(<2, _>)
until count(<L, _, rounds>) == 1
goal  count(<L, _, rounds>) == 1
