module M = B
let x () = 1