(* Needs OCaml 5. Uses each function that the model of effect handlers has. *)
open Effect.Deep

type _ Effect.t += Ask : int Effect.t | Stop : unit Effect.t | Give : int -> unit Effect.t

let rec len = function [] -> 0 | _ :: rest -> 1 + len rest
let rec asked = function [] -> 0 | _ :: rest -> let n = asked rest in Effect.perform Ask + n
let given (l : int list) = List.iter (fun n -> Effect.perform (Give n)) l
let answer (type a) (e : a Effect.t) = match e with Ask -> Some (fun (k : (a, int) continuation) -> continue k 1) | _ -> None
let answered l = try_with asked l { effc = answer }
let ignored f = try_with f () { effc = (fun _ -> None) }
let passed_on l = try_with (fun l -> ignored (fun () -> asked l)) l { effc = answer }

let summed l =
  let total = ref 0 in
  let effc (type a) (e : a Effect.t) =
    match e with Give n -> Some (fun (k : (a, _) continuation) -> total := !total + n; continue k ()) | _ -> None
  in
  match_with given l { retc = (fun () -> !total); exnc = raise; effc }

let deep_at_the_end l = match_with ignore () { retc = (fun () -> len l); exnc = raise; effc = (fun _ -> None) }
let deep_on_failure l = match_with raise Exit { retc = Fun.id; exnc = (fun _ -> len l); effc = (fun _ -> None) }
let deep_in_handler l = try_with Effect.perform Stop { effc = (fun _ -> Some (fun _ -> ignore (len l))) }
let deep_in_choice l = try_with Effect.perform Stop { effc = (fun _ -> ignore (len l); Some ignore) }
let caught l () = try Effect.perform Stop; 0 with Exit -> len l
let ended l = try_with (caught l) () { effc = (fun _ -> Some (fun k -> discontinue k Exit)) }

let traced l =
  let trace = Printexc.get_raw_backtrace () in
  try_with (caught l) () { effc = (fun _ -> Some (fun k -> discontinue_with_backtrace k Exit trace)) }

let rec again = function
  | [] -> 0
  | _ :: rest -> match_with ignore () { retc = (fun () -> again rest); exnc = raise; effc = (fun _ -> None) }

(* A frame stays for each effect. *)
let counted l =
  let effc (type a) (e : a Effect.t) =
    match e with Give _ -> Some (fun (k : (a, _) continuation) -> 1 + continue k ()) | _ -> None
  in
  match_with given l { retc = (fun () -> 0); exnc = raise; effc }

let drained l =
  let open Effect.Shallow in
  let rec drain : type a. (a, unit) continuation -> a -> unit =
   fun k value ->
    let effc (type b) (e : b Effect.t) =
      match e with Give _ -> Some (fun (k : (b, _) continuation) -> drain k ()) | _ -> None
    in
    continue_with k value { retc = Fun.id; exnc = raise; effc }
  in
  drain (fiber (fun () -> given l)) ()

let halt = { Effect.Shallow.retc = Fun.id; exnc = (fun _ -> 0); effc = (fun _ -> None) }

let interrupted l =
  let open Effect.Shallow in
  continue_with (fiber (caught l)) () { halt with effc = (fun _ -> Some (fun k -> discontinue_with k Exit halt)) }

let never_started l =
  Effect.Shallow.(discontinue_with_backtrace (fiber (caught l)) Exit (Printexc.get_raw_backtrace ()) halt)
