(* The model of Dynarray. *)
let rec once = function [] -> 0 | _ :: rest -> Raml.tick 1.; 1 + once rest
let listed (l : int list) = once (Dynarray.to_list (Dynarray.of_list l))
let visited (rows : int list list) = Dynarray.iteri (fun _ row -> ignore (once row)) (Dynarray.of_list rows)
let copied (l : int list) = Array.length (Dynarray.to_array (Dynarray.of_list l))

let indexed (l : int list) =
  let array = Dynarray.create () in
  List.iter (Dynarray.add_last array) l;
  for i = 0 to Dynarray.length array - 1 do Dynarray.set array i (Dynarray.get array i + 1) done;
  Dynarray.clear array

let drained (l : int list) =
  let array = Dynarray.of_list l in
  while not (Dynarray.is_empty array) do Raml.tick 1.; ignore (Dynarray.pop_last array) done
