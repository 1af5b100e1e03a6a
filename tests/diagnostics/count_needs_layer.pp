layer election from "../../protocols/paper/leader_election.pp"
layer news from "../../protocols/paper/epidemic.pp"
goal count(L) == 1
