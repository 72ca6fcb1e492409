[@@@bounds.stack "constant"]
module M : S.S
val x : unit -> int