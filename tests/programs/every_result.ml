(* Gives every form of result that a report can hold. *)

type tree = Leaf | Node of tree * tree

let hook = ref ignore
let call () = !hook ()
let rec size = function Leaf -> 0 | Node (l, r) -> 1 + size l + size r
let halves pairs = List.split pairs [@@bounds.stack "constant"]
let rec drain next = try next (); drain next with Exit -> ()
let flags pairs = List.split pairs [@@bounds.accept "a {few} <b>flags</b> | `only`"]
let first (x, _) = x [@@bounds.accept "it was a list once"]
let ( <|> ) a b = List.fold_right List.cons a b
