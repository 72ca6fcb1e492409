(* Each function costs exactly its bound on some input, and leans on one rule of the analysis. *)
type tree = Leaf | Node of tree * tree

let rec walk = function Leaf -> () | Node (l, r) -> walk l; walk r; ignore (Sys.opaque_identity l)
let rec charge = function [] -> () | _ :: rest -> Raml.tick 1.; charge rest

(* A construction is as deep as either of its subtrees. *)
let joined l r = walk (Node (l, r))

(* Some worldview pays the peak, while the others tunnel. *)
let borrowed l = Raml.tick 5.; Raml.tick (-5.); charge l

(* What a handler needs is needed all through the body, whose refunds may never happen. *)
let interrupted l = try Raml.tick 3.; if l <> [] then raise Exit; Raml.tick (-3.) with Exit -> charge l
let resumed l = try charge l; raise Exit with Exit -> charge l
