# The replication rules as the paper prints them, for strands of three bits or more. They never
# make a copy, so the goal fails: R9 lets neither the new head nor the tail's bit ask for an agent.
# replication.pp has the repair, and explains the states.
# Gąsieniec, Spirakis and Stachowiak, section 6.

param word = "10110"
param k    = len(word)

var b    in 0..1
var i    in 0..2
var bitH in {b0H, b1H}
var endH in {e0H, e1H}
var bitT in {b0T, b1T}
var endT in {e0T, e1T}

R1:  <H, b, 0, phi>    + F + 0 -> <H, b, 0, phiH> + <H, b, 0, psi> + 1

# The old strand sends its bits to its head.
R2:  <R|H, _, i, phiH> + <R, b, (i+1) % 3, phi>    + 1 -> _ + <R, b, _, if b == 0 then b0H else b1H> + 1
R2:  <R|H, _, i, phiH> + <T, b, (i+1) % 3, phi>    + 1 -> _ + <T, b, _, if b == 0 then e0H else e1H> + 1
R3:  <R|H, _, i, phiH> + <R, _, (i+1) % 3, bitH>   + 1 -> <_, _, _, bitH> + <_, _, _, phiH> + 1
R4:  <R|H, _, i, phiH> + <T|R, _, (i+1) % 3, endH> + 1 -> <_, _, _, endH> + <_, _, _, phi>  + 1

# They cross to the new head, and the last takes the bridge away.
R5:  <H, b, 0, bitH>   + <H, b, 0, psiT> + 1 -> <H, b, 0, phiH> + <H, b, 0, if bitH == b0H then b0T else b1T> + 1
R6:  <H, b, 0, endH>   + <H, b, 0, psiT> + 1 -> <H, b, 0, phi>  + <H, b, 0, if endH == e0H then e0T else e1T> + 0

# They go down the new strand.
R7:  <H|R, _, i, bitT> + <R, _, (i+1) % 3, psiT> + 1 -> <_, _, _, psiT> + <_, _, _, bitT> + 1
R8:  <H|R, _, i, endT> + <R, _, (i+1) % 3, psiT> + 1 -> <_, _, _, phi>  + <_, _, _, endT> + 1

# At its end, each gets an agent of its own.
R9:  <R, _, i, bitT>   + <R, b, (i+1) % 3, psi> + 1 -> _ + <_, _, _, psiN> + 1
R9:  <H, b, 0, bitH>   + <H, b, 0, psi> + 1 -> _ + <_, _, _, psiN> + 1
R10: <H|R, _, i, psiN> + F + 0 -> <_, _, _, psiT> + <R, blank, (i+1) % 3, psi> + 1
R11: <H|R, _, _, bitT> + <R, blank, _, psi> + 1 -> <_, _, _, psiT> + <R, if bitT == b0T then 0 else 1, _, psi> + 1
R12: <R, _, _, endT>   + <R, blank, _, psi> + 1 -> <_, _, _, phi>  + <T, if endT == e0T then 0 else 1, _, phi> + 1

init path(<if j == 0 then H else if j < k-1 then R else T, word[j], j % 3, phi> for j in 0..k-1),
     F: rest

observe strands = paths(<H, _, _, _>, repeat(<R, _, _, _>), <T, _, _, _>)
goal strands >= 2

allow never-fires, never-arises    # without this, `check` names the rules that are never reached
