# Marks the first cell of each occurrence of a pattern in a text, with a constant number of states,
# in a parallel time of O(n(m + k + log n)). The pattern streams backwards along the text. With each
# digit, a cell passes on whether the digits before it matched up to that cell (Shift-And).
# Gąsieniec, Spirakis and Stachowiak, section 6.1, only sketch this. The rules are our reconstruction.
#
#   <M, job, 2, buffer>             the mouth of the pattern's strand
#   <P, digit, position, buffer>    a cell of that strand; the last has the digit `end`
#   <X, digit, position, mark>      a cell of the text: entry, fresh, open, yes or no
#   <X, digit, position, <source, matched, buffer>>    the same, while a stream passes
#
# `matched` is yes, no, or open if the stream began too near to tell.

param pattern = "101"
param text    = "1101010011"
param k       = len(pattern)
param m       = len(text)
var c, y in 0..9
var x    in {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, end}
var p    in 0..2
var a, d in {yes, no, open}

# The strand sends its digits to its mouth.
offer: <M|P, _, p, ask> + <P, x, (p+1) % 3, idle> + 1 -> _ + <_, _, _, <out, x>> + 1
shift: <M|P, _, p, ask> + <P, _, (p+1) % 3, <out, x>> + 1 ->
         <_, _, _, <out, x>> + <_, _, _, if x == end then idle else ask> + 1

# The mouth's job is what it tells the text with the next digit: yes with the first, then open.
enter: <M, start, 2, idle> + <X, _, _, entry> + 0 ->
         <M, yes, 2, ask> + <X, _, _, <mouth, yes, empty>> + 1
feed:  <M, a, 2, <out, y>> + <X, c, _, <mouth, d, empty>> + 1 ->
         <M, open, 2, ask> + <X, c, _, <mouth, if a == yes and y != c then no else a, <y, d>>> + 1
leave: <M, _, 2, <out, end>> + <X, _, _, <mouth, d, empty>> + 1 ->
         <M, done, 2, idle> + <X, _, _, <mouth, d, end>> + 0

# A stream goes on from cell to cell, until it comes to one that is decided.
claim: <X, _, p, <_, _, <_, _>>> + <X, _, (p-1) % 3, fresh|open> + 1 ->
         _ + <X, _, _, <cell, yes, empty>> + 1
pass:  <X, _, p, <_, _, <y, a>>> + <X, c, (p-1) % 3, <cell, d, empty>> + 1 ->
         <X, _, _, <_, _, empty>> + <X, c, _, <cell, if a == yes and y != c then no else a, <y, d>>> + 1
close: <X, _, p, <_, a, end>> + <X, _, (p-1) % 3, <cell, d, empty>> + 1 ->
         <X, _, _, a> + <X, _, _, <cell, d, end>> + 1
drain: <X, _, p, <_, _, <_, _>>> + <X, _, (p-1) % 3, yes|no> + 1 -> <X, _, _, <_, _, empty>> + _ + 1
stop:  <X, _, p, <_, a, end>>    + <X, _, (p-1) % 3, yes|no> + 1 -> <X, _, _, a> + _ + 1

init path(<M, start, 2, idle>, <P, pattern[k-1-i], i % 3, idle> for i in 0..k-1, <P, end, k % 3, idle>),
     path(<X, end, 2, no>, <X, text[i], i % 3, if i == m-1 then entry else fresh> for i in 0..m-1),
     F: rest

observe matches     = count(<X, _, _, yes>)
observe occurrences = paths(<X, pattern[0], p, _>, <X, pattern[i], (p+i) % 3, _> for i in 1..k-1)
goal matches == occurrences and
     matches == paths(<X, pattern[0], p, yes>, <X, pattern[i], (p+i) % 3, _> for i in 1..k-1)

allow never-fires, never-arises    # which rules are needed depends on the pattern and the text
