# popjit run -n 10
init A: 3, B: n / 2
