module M = Set.Make(Int)
let x () = 1