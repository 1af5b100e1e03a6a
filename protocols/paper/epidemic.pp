# One informed agent tells all others, whichever of two is the initiator.
# It takes (n-1)·H(n-1) interactions on average; twice that if the rule is `ordered`.
# Gąsieniec, Spirakis and Stachowiak, section 1, after Angluin, Aspnes and Eisenstat.

tell: I + S -> I + I

init I: 1, S: rest
goal count(I) == n
