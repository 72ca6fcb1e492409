open Ghost

(* The real functions are loops, so these recursions take as many frames or more. *)
let fold_left f total array = Sys.opaque_identity (fold_any f total (elements array))
let fold_right f array total = fold_left (fun total element -> f element total) total array
let iter f array = fold_left (fun () element -> f element) () array
let index array = at_most (Array.length array)
let iteri f array = iter (fun element -> f (index array) element) array

let mapi f array =
  iteri (fun index element -> ignore (f index element)) array;
  copy (count (elements array));
  Array.make (count (elements array)) (any ())

let map f array = mapi (fun _ element -> f element) array

let exists f array =
  iter (fun element -> ignore (f element)) array;
  either ()

let for_all = exists

let to_list array =
  iter ignore array;
  some_of (elements array)
