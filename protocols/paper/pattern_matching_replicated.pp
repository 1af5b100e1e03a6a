# Pattern matching in a time that hardly grows with the text. The pattern's strand and its replicas
# take turns: stream into the text at a random fresh cell, then replicate. A stream that starts in
# the middle cannot judge its first k-1 cells, and leaves them open for one that comes from behind.
# The first stream enters at the text's end, and would finish the job alone if free agents ran out.
# Gąsieniec, Spirakis and Stachowiak, section 6.1, only sketch this. The rules are our reconstruction.

param pattern = "101"
param text    = "1101010011"
var c in 0..9
var x in {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, end}
var p in 0..2

layer matcher from "pattern_matching.pp" with pattern = pattern, text = text {
  insert: <M, seek, 2, idle> + <X, _, _, fresh> + 0 -> <M, yes, 2, ask> + <X, _, _, <mouth, yes, empty>> + 1

  # The strand sends its digits to a new mouth, and each settles at the end of the new strand.
  sprout: <M, done, 2, idle> + F + 0 -> <M, copy, 2, ask> + <M, new, 2, grow> + 1
  grow:   <M|P, _, p, grow>  + F + 0 -> <_, _, _, wait> + <P, blank, (p+1) % 3, wait> + 1
  cross:  <M, copy, 2, <out, c>>   + <M, new, 2, wait> + 1 -> <M, copy, 2, ask>  + <M, new, 2, <in, c>>   + 1
  part:   <M, copy, 2, <out, end>> + <M, new, 2, wait> + 1 -> <M, seek, 2, idle> + <M, new, 2, <in, end>> + 0
  carry:  <M|P, _, p, <in, x>> + <P, c, (p+1) % 3, wait>     + 1 -> <_, _, _, wait> + <P, c, _, <in, x>> + 1
  settle: <M|P, _, p, <in, x>> + <P, blank, (p+1) % 3, wait> + 1 ->
            <_, _, _, wait> + <P, x, _, if x == end then whole else grow> + 1

  # Only a whole replica may enter the text: half of one would block it for ever.
  report: <P, _, p, wait>   + <P, _, (p+1) % 3, whole> + 1 -> <P, _, _, whole>   + <P, _, _, idle> + 1
  ready:  <M, new, 2, wait> + <P, _, 0, whole>         + 1 -> <M, seek, 2, idle> + <P, _, _, idle> + 1
}

observe matches     = matcher.matches
observe occurrences = matcher.occurrences
goal matcher.goal

allow never-fires, never-arises    # which rules are needed depends on the pattern and the text
