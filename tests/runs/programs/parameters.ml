(* Types that put their own nodes in their parameters, as the compiler's syntax trees do. *)
let rec once = function [] -> 0 | _ :: rest -> Raml.tick 1.; 1 + once rest

type term = Leaf | Pair of term * term | Scope of term noted | Item of item noted | Name of int list noted
and item = Nothing | Value of term
and 'a noted = { it : 'a; notes : term list }

let rec size = function
  | Leaf -> 1
  | Pair (a, b) -> Raml.tick 1.; size a + size b
  | Scope scope -> Raml.tick 1.; size scope.it + sizes scope.notes
  | Item item -> item_size item.it + sizes item.notes
  | Name name -> once name.it + sizes name.notes

and item_size = function Nothing -> 0 | Value term -> 1 + size term
and sizes notes = List.fold_left (fun total note -> total + size note) 0 notes

let from_the_inside (scope : term noted) = size scope.it + sizes scope.notes
let only_notes noted = sizes noted.notes
let wrapped term = size (Scope { it = Scope { it = term; notes = [] }; notes = [ term ] })

let rec copy = function
  | Scope scope -> Scope { scope with it = copy scope.it }
  | Pair (a, b) -> Pair (copy a, copy b)
  | other -> other

let copied term = size (copy term)

(* A constructor that is inner only through its parameter. *)
type chain = End | Link of chain link
and 'a link = Next of 'a | Side of chain * int

let rec length = function End -> 0 | Link (Next rest) | Link (Side (rest, _)) -> Raml.tick 1.; 1 + length rest
let length_of_link (link : chain link) = length (Link link)

(* The parameter is inside a container. *)
type tree = Tip | Fork of tree children
and 'a children = { all : 'a list; spare : tree option }

let rec height = function
  | Tip -> 0
  | Fork { all; spare } -> 1 + List.fold_left (fun most child -> max most (height child)) 0 all + Option.fold ~none:0 ~some:height spare

let heights (children : tree children) = List.iter (fun child -> ignore (height child)) children.all

(* A refund for some nodes is none for those that lie in a parameter or an array. *)
type scoped = Plain | Scoped of scoped remark | Titled of int list remark
and 'a remark = { subject : 'a; remark : scoped }

let rec release = function
  | Plain -> ()
  | Scoped s -> release s.remark
  | Titled t -> Raml.tick (-1.); release t.remark

type grid = Blank | Cell of grid | Line of grid array

let rec vacate = function Cell g -> Raml.tick (-1.); vacate g | Blank | Line _ -> ()

(* Nor is a refund along one side a refund for the whole tree. *)
type fork = [ `Tip | `Fork of fork * fork ]

let rec leftward = function `Tip -> () | `Fork (left, _) -> Raml.tick (-1.); leftward left
let prune (tree : fork) = leftward tree
