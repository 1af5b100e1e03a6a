var i in 0..3
A + B + 0 -> C + D
A + B + C -> D + E + F
A + B + 2 -> A + B + 1
A -> B
A + i -> A + i + 1
A + B + C + D -> A + B
A + B -> A|B + B
A + _ -> A + <_, 1>
