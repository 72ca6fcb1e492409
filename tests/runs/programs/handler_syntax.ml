(* Needs OCaml 5.3. *)
open Effect.Deep

type _ Effect.t += Ask : int Effect.t | Stop : unit Effect.t | Give : int -> unit Effect.t

let rec len = function [] -> 0 | _ :: rest -> 1 + len rest
let rec asked = function [] -> 0 | _ :: rest -> let n = asked rest in Effect.perform Ask + n
let given (l : int list) = List.iter (fun n -> Effect.perform (Give n)) l
let answered l = try 1 + asked l with effect Ask, k -> continue k 1
let passed_on l = try (try asked l with effect Stop, _ -> 0) with effect Ask, k -> continue k 1

let summed l =
  let total = ref 0 in
  match given l with () -> !total | effect Give n, k when n > 0 -> total := !total + n; continue k () | effect Give _, k -> continue k ()

let deep_at_the_end l = match l with l -> 1 + len l | effect Stop, _ -> 0
let deep_on_failure l = try raise Exit with Exit -> 1 + len l | effect Stop, _ -> 0
let deep_either_way l = match List.hd l with _ | (exception Failure _) -> 1 + len l | effect Stop, _ -> 0
let deep_in_handler l = try Effect.perform Ask with effect Ask, _ -> 1 + len l
let rec again = function [] -> 0 | _ :: rest -> ( match Effect.perform Stop with () -> again rest | effect Stop, k -> continue k ())
let rec inside = function [] -> 0 | _ :: rest -> ( try inside rest with effect Stop, k -> continue k ())

(* A frame stays for each effect. *)
let counted l = match given l with () -> 0 | effect Give _, k -> 1 + continue k ()
