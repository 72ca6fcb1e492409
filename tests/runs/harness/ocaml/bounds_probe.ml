(* What instrumented code calls. It comes before the standard library, and so uses none of it. *)
exception Never

type hooks = { mutable on_enter : unit -> unit; mutable on_iterate : unit -> unit }

let hooks = { on_enter = (fun () -> ()); on_iterate = (fun () -> ()) }
let[@inline never] enter () = hooks.on_enter ()
let[@inline never] iterate () = hooks.on_iterate ()
