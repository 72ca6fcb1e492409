type 'a t = 'a array

let make n x = Array.make (Rnat.to_int n) x
let create = make
let get a i = a.(Rnat.to_int i)
let set a i x = a.(Rnat.to_int i) <- x
let length a = Rnat.of_int (Array.length a)
