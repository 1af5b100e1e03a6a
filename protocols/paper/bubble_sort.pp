# Probabilistic bubble-sort: each interaction compares two neighbours, chosen at random. It sorts
# n digits within 4(n-1)(n ln 2 + η ln n) interactions, with probability 1 - n^-η.
# An agent is <digit, position mod 3>, which tells its two neighbours apart.
# Gąsieniec, Spirakis and Stachowiak, section 5.

param word = "31415926"
var a, b in 0..9
var p    in 0..2

swap: <a, p> + <b, (p+1) % 3> + 1 -> <b, _> + <a, _> + 1   if a > b

scheduler edges
init path(<word[i], i % 3> for i in 0..len(word)-1)
goal paths(<a, p>, <b, (p+1) % 3> if a > b) == 0
