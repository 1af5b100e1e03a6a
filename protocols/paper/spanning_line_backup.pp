# The spanning line with its five backup rules, which make it correct from any number of
# leaders. Without a clock to elect one first, its parallel time grows like n².
# Gąsieniec, Spirakis and Stachowiak, section 4.

begin:     L + F + 0 -> H + T + 1
extend:    H + F + 0 -> R + H + 1

duel:      L + L + 0 -> L + F + 0
yield:     L + H + 0 -> F + H + 0
lose:      H + H + 0 -> H + D + 0    # the loser's line is taken apart from its head
dismantle: D + R + 1 -> F + D + 0
finish:    D + T + 1 -> F + F + 0

init L: n
goal line
