[@@@bounds.stack "constant"]
module M : Set.S with type elt = int
val x : unit -> int