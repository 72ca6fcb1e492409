open Ghost

(* Under the frames of an operation on the channel. *)
external at_each_transfer : (unit -> unit) -> unit = "at_each_transfer"
[@@bounds.assume.stack "16*log(N) + 272"] [@@bounds.assume.stack_naive "unknown"] [@@bounds.assume.calls "unknown"]
[@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"] [@@bounds.assume.ticks "unknown"]

let make ?buffer:_ ?close:_ ?seek:_ ~mode:_ transfer =
  at_each_transfer (fun () -> ignore (Sys.opaque_identity (transfer (any ()) (any ()) (any ()))));
  others_run ();
  any ()
