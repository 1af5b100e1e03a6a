# popjit check --check-limit 1000
var i in 0..1e9
<i> + <i> -> <i+1> + <i>
init <0>: n
