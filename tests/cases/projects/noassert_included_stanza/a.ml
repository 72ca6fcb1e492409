let rec d n = if n <= 0 then 0 else 1 + d (n-1)
let f n = assert (n < 10); d n [@@bounds.stack "constant"]
