# A spanning line from one leader L: its head H takes in the free agents F one by one.
# It takes n(n-1)/2 · H(n-1) interactions on average, a parallel time of about (n ln n) / 2.
# Gąsieniec, Spirakis and Stachowiak, section 4.

begin:  L + F + 0 -> H + T + 1
extend: H + F + 0 -> R + H + 1

init L: 1, F: rest
goal line
