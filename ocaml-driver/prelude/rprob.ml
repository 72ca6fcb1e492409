type t = int * int

let create (odds : t) = odds
let flip (heads, tails) = Random.int (heads + tails) < heads
let consume (_ : float * float * float) (odds : t) = odds
