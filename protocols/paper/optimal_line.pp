# A spanning line from identical agents, in the optimal parallel time of Θ(n log n). An agent
# joins in when its clock has ended, as a leader if it is still a candidate. With high probability
# only one is; the backup rules make the line correct in any case.
# Gąsieniec, Spirakis and Stachowiak, section 4.

param max = 6

layer election from "leader_election.pp"
layer clock    from "matching_clock.pp" with max = max

layer builder from "spanning_line_backup.pp" {
  wake: waiting + _ -> (first.election) + _   if first.clock is end
  init waiting: n
}

goal line
