(* A constant number of frames need not fit in a stack. *)
let rec range low high = if low >= high then [] else let rest = range (low + 1) high in low :: rest
let fitting () = range 0 20_000
let overflowing () = range 0 1_000_000
