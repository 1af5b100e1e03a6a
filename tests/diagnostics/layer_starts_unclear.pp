layer a {
  init x: 1, y: rest
}
layer b {
  init p: 2, q: rest
}
