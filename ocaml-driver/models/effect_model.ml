open Ghost

(* A handler runs once for each effect, and nothing counts those. *)
external handling_each_effect : unit -> unit = "handling_each_effect"
[@@bounds.assume.stack "0"] [@@bounds.assume.stack_naive "unknown"] [@@bounds.assume.calls "unknown"]
[@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"] [@@bounds.assume.ticks "unknown"]

(* No mutable state is followed around it. *)
external install_handler : unit -> unit = "ghost.install_handler"

(* The runtime keeps a frame of its own at the foot of a fiber. *)
let in_fiber compute = Sys.opaque_identity (compute ())

let finish compute return raised = match in_fiber compute with value -> return value | exception error -> raised error

(* The computation may stop for the handler at any point. *)
let stops () =
  handling_each_effect ();
  install_handler ();
  either ()

(* A continuation is a function that starts again, since what is left of a computation is no deeper than the whole. *)
let handle compute return raised performed =
  let rec resume _ = if stops () then performed (any ()) (cast resume) else finish compute return raised in
  resume ()

(* An effect that is passed on is another handler's. *)
let dispatch choose performed k =
  match choose performed with Some action -> action k | None -> raise Exit

module Deep = struct
  let match_with compute argument (handler : _ Effect.Deep.handler) =
    handle (fun () -> compute argument) handler.retc handler.exnc (dispatch handler.effc)

  let try_with compute argument (handler : _ Effect.Deep.effect_handler) =
    handle (fun () -> compute argument) Fun.id raise (dispatch handler.effc)

  let continue k value =
    handling_each_effect ();
    cast k value

  let discontinue = continue
  let discontinue_with_backtrace k error _ = continue k error
end

module Shallow = struct
  let fiber compute =
    handling_each_effect ();
    cast compute

  (* One that has run before starts again, from an argument that is no longer known. *)
  let continue_with k value (handler : _ Effect.Shallow.handler) =
    let compute () = if either () then cast k value else cast k (any ()) in
    if stops () then dispatch handler.effc (any ()) k else finish compute handler.retc handler.exnc

  let discontinue_with = continue_with
  let discontinue_with_backtrace k error _ handler = continue_with k error handler
end
