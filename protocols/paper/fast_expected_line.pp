# A spanning line in an expected parallel time of O(n log log n), with O(log n) states. The leader
# starts log n numbered lines, which grow side by side. The head of each joins the tail of the next
# when they meet; the last head never stops, so every agent is taken in.
# Gąsieniec, Spirakis and Stachowiak, section 7, only sketch this. The rules are our reconstruction.
#
# <S, i> is line i while it has one agent, and so is the leader <L, i>.

param lines = log2(n) + 1
var i    in 1..lines
var from in {H, S}
var to   in {T, S, L}

start:  <L, i> + F + 0 -> <S, i> + <if i + 1 < lines then L else S, i+1> + 0   if i < lines
begin:  <S, i> + F + 0 -> <T, i> + <H, i> + 1
extend: <H, i> + F + 0 -> R      + <H, i> + 1
join:   <from, i> + <to, i+1> + 0 ->
          (if from == H then R else <T, i>) + (if to == T then R else <H, i+1>) + 1

init <L, 1>: 1, F: rest
goal line
