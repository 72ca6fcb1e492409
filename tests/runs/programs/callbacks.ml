(* Closures that are given to a function that the analysis can only assume, and that calls them. *)
let rec depth = function [] -> 0 | _ :: rest -> Raml.tick 1.; 1 + depth rest

let given around l = around (fun () -> depth l)
let given_first (iter : (int -> unit) -> int -> unit) l = iter (fun _ -> ignore (depth l)) 0
let given_last (iter : int -> (int -> unit) -> unit) l = iter 0 (fun _ -> ignore (depth l))
let given_two choose a b = 1 + choose (fun () -> depth a) (fun () -> depth b)
let given_partly around l = 1 + around (List.fold_left (fun total _ -> total + depth l) 0)
let given_an_argument around (f : unit -> int) = 1 + around f
let given_in_a_pair around l = 1 + around (0, fun () -> depth l)
let given_in_an_option around l = 1 + around (Some (fun () -> depth l))
let given_in_a_list around l = 1 + around [ (fun () -> 0); (fun () -> depth l) ]
let given_back around l = 1 + around (fun continue -> 1 + continue (fun () -> depth l))
let rec through around = function [] -> 0 | _ :: rest -> around (fun () -> through around rest)

type visitor = { visit : (int -> unit) -> unit }

type lookup = { find : int list -> int; keys : int list }

let given_a_record around (lookup : lookup) = 1 + around lookup
let given_two_from_outside around (pair : (int -> int) * (int -> int)) = 1 + around pair
let pass around x = 1 + around x
let pass_on around x = 1 + pass around x
let passed_at_a_type_variable around (f : int -> int) = pass_on around f
let passed_in_a_record around (lookup : lookup) = pass around lookup
let passed_by_an_iterator around (f : int -> int) = List.iter around [ f ]
let from_a_field visitor l = visitor.visit (fun _ -> ignore (depth l))

module type Graph = sig
  type vertex

  val iter_succ : (vertex -> unit) -> vertex -> unit

  module Lock : sig val held : (unit -> int) -> int end
end

module Search (G : Graph) = struct
  let rec explore fuel v = if fuel > 0 then G.iter_succ (explore (fuel - 1)) v
  let locked l = G.Lock.held (fun () -> depth l)

  module Nested (Log : sig val timed : (unit -> int) -> int end) = struct
    let both l = Log.timed (fun () -> locked l)
  end
end
