(* Products of sizes that the problem itself may call for. *)

type tree = Leaf | Node of tree * string * tree

(* expect scan-time grid: OB134 *)
let grid rows columns each = for i = 1 to rows do for j = 1 to columns do each i j done done

(* expect scan-time triangle: OB134 *)
let triangle (a : int array) each =
  for i = 0 to Array.length a - 1 do for j = i + 1 to Array.length a - 1 do each a.(i) a.(j) done done

(* expect scan-time prefixed: OB134 *)
let prefixed prefix names = List.rev_map (fun name -> prefix ^ name) names

(* expect scan-time shown: OB134 *)
let rec shown = function Leaf -> "" | Node (left, x, right) -> shown left ^ x ^ shown right

let rec size = function Leaf -> 0 | Node (left, _, right) -> size left + 1 + size right

(* expect scan-time size: quiet *)
(* expect scan-time is_even: OB134 *)
let rec is_even = function
  | Leaf -> true
  | Node (left, _, right) -> size left = size right && is_even left && is_even right
