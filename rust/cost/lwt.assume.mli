(* Where Lwt meets the operating system. Its promises have a model, and the rest is analysed from its code.
   stdlib.assume.mli explains the forms. *)

(* An engine keeps a callback for the main loop, in a balanced tree or in libev. *)
module Lwt_engine : sig
  val on_readable : Unix.file_descr -> (event -> unit) -> event
  val on_writable : Unix.file_descr -> (event -> unit) -> event
  val on_timer : float -> bool -> (event -> unit) -> event
  val stop_event : event -> unit
  val fork : unit -> unit
end
[@@bounds.assume.stack "4*log(N) + 32"] [@@bounds.assume.calls "32*log(N) + 128"] [@@bounds.assume.ticks "0"]
[@@bounds.assume.callbacks "0"] [@@bounds.assume.changes "cells"]
[@@bounds.assume.provided "the engine is one of Lwt's own"]

(* A job that is not done at once is left to the main loop, which resolves its promise. *)
module Lwt_unix : sig
  val run_job : ?async_method:async_method -> 'a job -> 'a Lwt.t
  val make_notification : ?once:bool -> (unit -> unit) -> int

  val unix_readable : Unix.file_descr -> bool [@@bounds.assume.provided "no 8 polls in a row are interrupted"]
  val unix_writable : Unix.file_descr -> bool [@@bounds.assume.provided "no 8 polls in a row are interrupted"]

  (* The child goes over the jobs that are pending, and leaves their cancelling to the main loop. *)
  val fork : unit -> int [@@bounds.assume.calls "unknown"] [@@bounds.assume.provided "the engine is one of Lwt's own"]
end
[@@bounds.assume.stack "4*log(N) + 48"] [@@bounds.assume.calls "8*log(N) + 512"] [@@bounds.assume.ticks "0"]
[@@bounds.assume.callbacks "0"] [@@bounds.assume.changes "cells"]
[@@bounds.assume.provided "growing the table of notifications is spread over all that use it"]

(* A channel that is free as an operation starts has no other to wake, unless that operation is left to the main loop. *)
module Lwt_io : sig
  val perform_io : 'mode _channel -> int Lwt.t
  [@@bounds.assume.stack "4*log(N) + 256"]
  [@@bounds.assume.provided "the function that `Lwt_io.make` was given takes at most 200 frames"]

  val auto_flush : 'mode _channel -> unit Lwt.t [@@bounds.assume.stack "16"]

  val unlock : 'mode channel -> unit
  [@@bounds.assume.stack "24"]
  [@@bounds.assume.provided "no operation on a channel starts another on it, except through `Lwt_io.atomic`'s own argument"]
end
[@@bounds.assume.callbacks "0"] [@@bounds.assume.changes "cells"]
