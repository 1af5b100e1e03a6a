# popjit run -n 10 -p mx=3 -p max=six -p word=1x --until 'count(A) >' --init 'A 1'
param max = 6
param word = "01"
<max> + <word[0]> -> A + A
