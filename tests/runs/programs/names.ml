(* Names that mean something else than they usually do. *)
let rec depth = function [] -> 0 | _ :: rest -> 1 + depth rest

let own_tick l = let module Raml = struct let tick (_ : float) = ignore (depth l) end in Raml.tick 1.; 0
let own_raise l = let raise l = depth l in 1 + raise l
let own_failwith l = let failwith l = depth l in 1 + failwith l
let own_operator l = let ( || ) a b = a + b in depth l || depth l
let own_sort l = let module List = struct let stable_sort _ l = depth l end in List.stable_sort compare l
let own_path l = let module Filename = struct let quote l = depth l end in Filename.quote l

(* With ten arguments and a closure, only a function's call to itself is a tail call on OCaml 4.13. *)
let[@inline never] relay again l = again l 1 2 3 4 5 6 7 8 9
let rec again l _ _ _ _ _ _ _ _ _ = match l with [] -> 0 | _ :: rest -> relay again rest
let relayed l = relay again l

let rec tupled (l, _, _, _, _, _, _, _, _, _) =
  match l with [] -> 0 | _ :: rest -> let whole = Sys.opaque_identity (rest, 1, 2, 3, 4, 5, 6, 7, 8, 9) in tupled whole

module Wide (Next : sig val step : int -> int -> int -> int -> int -> int -> int -> int -> int -> int -> int end) = struct
  let step n = Next.step n 1 2 3 4 5 6 7 8 9
end

let ticking_tick l = let module Raml = struct let tick (_ : float) = List.iter (fun _ -> Raml.tick 1.) l end in Raml.tick 1.
let marked_tick () = let module Raml = struct let tick (_ : float) = (() [@bounds.tick 2]) end in Raml.tick 1.
let hook = ref (fun (_ : float) -> Raml.tick 2.)
let hooked_tick () = let module Raml = struct let tick = !hook end in Raml.tick 1.

(* The closure of a partial application keeps a frame while it passes that many arguments on. *)
let awaiting n =
  let[@inline never] eleven _ _ _ _ _ _ _ _ _ _ k = 1 + k () in
  eleven n 1 2 3 4 5 6 7 8 9

let awaited n k = 1 + awaiting n k
