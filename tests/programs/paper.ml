(* The examples of Kahn and Hoffmann (ICFP 2021), as ordinary OCaml. *)
type tree = Leaf | Node of int * tree * tree

let rec bin x t =
  match t with Leaf -> false | Node (v, left, right) -> x = v || bin x (if x < v then left else right)

let rec size t = match t with Leaf -> 0 | Node (_, left, right) -> 1 + size left + size right

let rec bin0 t =
  Raml.tick 1.0;
  match t with Leaf -> false | Node (v, left, right) -> v = 0 || if v > 0 then bin0 left else bin0 right

let rec choc wallet =
  match wallet with Leaf -> () | Node (_, left, right) -> Raml.tick 2.0; choc left; choc right

let rec caramel wallet =
  match wallet with
  | Leaf -> ()
  | Node (_, left, right) -> Raml.tick 5.0; caramel left; caramel right; Raml.tick (-2.0)

let buyCandy wallet = let alice = wallet and bob = wallet in caramel alice; choc bob
let badBuy wallet = let alice = wallet and bob = wallet in choc bob; caramel alice

(* A cell is taken for each element, and given back when the copy is released. *)
let rec map f l = match l with [] -> [] | x :: rest -> (f x [@bounds.tick 1]) :: map f rest
let rec release l = match l with [] -> () | _ :: rest -> (release rest [@bounds.tick -1])
let map_twice l = release (map succ l); release (map pred l)
let halves l = List.iter (fun _ -> Raml.tick 0.5) l
