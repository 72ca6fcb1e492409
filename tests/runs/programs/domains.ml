(* Needs OCaml 5. *)
type _ Effect.t += Ask : int Effect.t

let rec len = function [] -> 0 | _ :: rest -> 1 + len rest
let elsewhere l = 1 + Domain.join (Domain.spawn (fun () -> len l))
let rec asked = function [] -> 0 | _ :: rest -> (try Effect.perform Ask with Effect.Unhandled _ -> 0) + asked rest
