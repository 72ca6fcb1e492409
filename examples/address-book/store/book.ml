type contact = { name : string; email : string }
type t = Empty | Node of t * contact * t

let empty = Empty

let rec add contact book =
  match book with
  | Empty -> Node (Empty, contact, Empty)
  | Node (left, here, right) ->
      if contact.name < here.name then Node (add contact left, here, right)
      else if contact.name > here.name then Node (left, here, add contact right)
      else Node (left, contact, right)

let rec find name book =
  match book with
  | Empty -> None
  | Node (left, here, right) ->
      if name = here.name then Some here
      else find name (if name < here.name then left else right)

let contacts book =
  let rec collect later = function
    | Empty -> later
    | Node (left, here, right) -> collect (here :: collect later right) left
  in
  collect [] book
