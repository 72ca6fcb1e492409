(* Halving, doubling and balanced trees. *)
module Ints = Set.Make (Int)
module Words = Set.Make (String)
module Table = Map.Make (Int)

let rec bits n = if n <= 0 then 0 else (Raml.tick 1.; 1 + bits (n / 2))
let rec digits n = if n = 0 then 0 else 1 + digits (n / 3)
let rec thirds n = if n > 2 then 1 + thirds ((n + 1) / 3) else 0

let up_to n =
  let rec up i = if i < n then 1 + up (2 * i) else 0 in
  up 1

let sift (heap : int array) =
  let rec down i = if i < Array.length heap then heap.(i) + down ((2 * i) + 1) else 0 in
  down 0

let sum (a : int array) =
  let rec range lo hi =
    if hi - lo <= 1 then 0
    else
      let mid = lo + ((hi - lo) / 2) in
      1 + if a.(mid) > 0 then range lo mid else range mid hi
  in
  range 0 (Array.length a)

let each_bits l = List.iter (fun n -> ignore (bits n)) l
let rec nested n = if n <= 0 then 0 else bits n + nested (n / 2)
let sorted (l : int list) = List.sort compare l
let sorted_array (a : int array) = Array.sort compare a
let merged_array (a : int array) = Array.stable_sort compare a
let set l = List.fold_left (fun all x -> Ints.add x all) Ints.empty l
let table l = List.fold_left (fun all x -> Table.add x x all) Table.empty l
let odd l = set (List.map (fun x -> (2 * x) + 1) l)
let added x s = Ints.add x s
let removed x s = Ints.remove x s
let split x s = Ints.split x s
let of_list l = Ints.of_list l
let words l = Words.of_list l
let union a b = Ints.union a b
let interleaved a b = Ints.union (odd a) (set b)
let inter a b = Ints.inter a b
let common a b = Ints.cardinal (Ints.inter (set a) (set b))
let diff a b = Ints.diff a b
let disjoint a b = Ints.disjoint a b
let mapped f s = Ints.map f s
let scrambled l = Ints.map (fun x -> x * 7 mod 31) (set l)
let filtered f s = Ints.filter_map f s
let halves f s = Ints.partition f s
let both f (a : int Table.t) b = Table.union f a b
let summed a b = Table.union (fun _ x y -> Some (x + y)) (table a) (table b)
let merged (f : int -> int option -> int option -> int option) a b = Table.merge f a b
let joined a b = Table.merge (fun _ x y -> if x = None then y else x) (table a) (table b)

module Braun = struct
  type t = Leaf | Fork of t * int * t [@@bounds.balanced]

  let rec push x = function Leaf -> Fork (Leaf, x, Leaf) | Fork (l, y, r) -> Fork (push y r, x, l)
end

let pushed l = List.fold_left (fun tree x -> Braun.push x tree) Braun.Leaf l

open struct
  module By_first = Map.Make (struct
    type t = int * int list

    let compare (a, _) (b, _) = Int.compare a b
  end)

  let taller l = By_first.add (1, []) () (By_first.singleton (0, l) ())
  let visit (_, l) = List.iter (fun _ -> Raml.tick 1.) l
end

(* The function can be given the second map's key. *)
let key_of_union l = ignore (By_first.union (fun key _ _ -> visit key; None) (By_first.singleton (0, []) ()) (taller l))

let key_of_merge l =
  let both key a b = if a <> None && b <> None then visit key; None in
  ignore (By_first.merge both (By_first.singleton (0, []) ()) (taller l) : unit By_first.t)

let rec deal = function [] -> ([], []) | [ x ] -> ([ x ], []) | x :: y :: rest -> let a, b = deal rest in (x :: a, y :: b)

let rec merged (a : int list) b =
  match (a, b) with [], l | l, [] -> l | x :: xs, y :: ys -> if x <= y then x :: merged xs b else y :: merged a ys

let rec merge_sort l = match l with [] | [ _ ] -> l | _ -> let a, b = deal l in merged (merge_sort a) (merge_sort b)
