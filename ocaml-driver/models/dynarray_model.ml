open Ghost

type 'a t = { mutable elements : 'a list }

let create () =
  step ();
  { elements = [] }

let length array = at_most (count array.elements)
let is_empty _array = either ()

let add_last array element =
  walk 4;
  array.elements <- element :: array.elements

let get_last array =
  step ();
  match some_of array.elements with [] -> raise Not_found | element :: _ -> element

let get array (_ : int) = get_last array
let find_last array = if either () then Some (get_last array) else None

(* The first match shows that a loop which takes elements uses up the array. *)
let pop_last array =
  step ();
  match array.elements with
  | [] -> raise Not_found
  | _ :: _ -> (
      match some_of array.elements with
      | [] -> raise Not_found
      | element :: rest ->
          array.elements <- rest;
          element)

let pop_last_opt array = if either () then Some (pop_last array) else None
let remove_last array = if either () then ignore (pop_last array)

let set array (_ : int) element =
  ignore (pop_last array);
  add_last array element

let clear array =
  walk (count array.elements);
  array.elements <- []

let fold_left f total array = fold_any f total array.elements
let iter f array = fold_left (fun () element -> f element) () array

let iteri f array =
  let last = length array in
  iter (fun element -> f (at_most last) element) array

let append_list array elements = List.iter (add_last array) elements
let to_list array = fold_left (fun list element -> element :: list) [] array

let of_list elements =
  let array = create () in
  append_list array elements;
  array

let to_array array =
  walk (count array.elements);
  Array.of_list (to_list array)
