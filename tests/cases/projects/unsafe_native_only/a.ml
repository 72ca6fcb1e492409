let rec d n = if n <= 0 then 0 else 1 + d (n-1)
let f n = ignore "abc".[n]; d n [@@bounds.stack "constant"]
