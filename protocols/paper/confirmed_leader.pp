# Slow leader election, confirmed by the matching clock: a candidate that hears of the clock's
# maximum level takes itself to be the only one. With high probability it is. If the clock was
# early, the election still goes on, and `deposed` counts those that were confirmed wrongly.
# Gąsieniec, Spirakis and Stachowiak, section 2.

param max = 6

layer election from "leader_election.pp"
layer clock    from "matching_clock.pp" with max = max

layer status {
  confirm: unsure + _ -> confirmed + _   if first.election is L and first.clock is <max>|end
  init unsure: n
}

observe leaders = count(election: L)
observe deposed = count(election: F, status: confirmed)
goal election.goal and clock.goal and count(election: L, status: confirmed) == 1
