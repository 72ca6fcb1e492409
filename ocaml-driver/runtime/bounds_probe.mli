(** What instrumented code calls. It is linked before the standard library, and so uses none of it. *)

exception Never

type hooks = { mutable on_deeper : unit -> unit }

(** [on_deeper] is called whenever the stack is deeper than before, if the run counts frames. *)
val hooks : hooks

val enter : unit -> unit
external iterate : unit -> unit = "bounds_iterate"
external branch : int -> unit = "bounds_branch"
external is_watching : unit -> bool = "bounds_is_watching"

(** Charges a site with what the function uses. If the result is a function, its calls are charged too. *)
val watch : int -> (unit -> 'a) -> 'a

external tick : float -> unit = "bounds_tick"
