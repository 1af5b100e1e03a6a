layer pairs {
  join: free + free + 0 -> taken + taken + 1
  init free: n
}
layer election {
  duel: L + L + 0 -> L + F + 0
  init L: n
}
