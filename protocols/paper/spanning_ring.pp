# A spanning ring from identical agents, in a parallel time of Θ(n log n). The optimal line grows
# while the leader clock runs, and its head closes it once that clock has struck. A head that then
# sees a free agent or a rival has closed too early, and opens the ring again.
# Gąsieniec, Spirakis and Stachowiak, section 7, only sketch this. The rules are our reconstruction.

param max = 6

layer election from "leader_election.pp"
layer clock    from "matching_clock.pp" with max = max

layer timer from "leader_clock.pp" with max = max {
  start: waiting + _ -> (if first.election == L then L else 0) + _   if first.clock is end
  duel:  L       + L -> L + <0>
  init waiting: n
}

layer builder from "spanning_line_backup.pp" {
  wake:   waiting + _     -> (first.election) + _                    if first.clock is end

  # Next to an R, a head is not next to its own tail. So `reopen` cuts the edge that `close` made.
  arm:    H       + R + 1 -> ready   + R    + 1   if first.timer == max or second.timer == max
  close:  ready   + T + 0 -> closed  + held + 1
  disarm: ready   + F|L|H|D|ready                -> H       + _
  doubt:  closed  + F|L|H|D|ready|closed|opening -> opening + _
  reopen: opening + held + 1 -> H    + T    + 0
  init waiting: n
}

goal ring
