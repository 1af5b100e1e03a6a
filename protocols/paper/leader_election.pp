# Slow leader election: when two candidates meet, one gives up.
# It takes (n-1)² interactions on average.
# Gąsieniec, Spirakis and Stachowiak, "New Clocks, Optimal Line Formation and
# Self-Replication Population Protocols", section 2.1.

duel: L + L -> L + F

init L: n
goal count(L) == 1
invariant count(L) >= 1
