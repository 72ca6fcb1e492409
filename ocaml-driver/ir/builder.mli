(** Builds blocks in direct style: lowering an expression emits statements and returns the variable with its value.
    {!jump} and {!raise_} do not return, so the dead code after them is never lowered. *)

open Code

type t

val create : unit -> t
val fresh : t -> var
val group : t -> (var * func) list -> group
val emit : t -> Location.t -> operation -> var
val emit_as : t -> Location.t -> var -> operation -> unit

(** Emits nothing for 0 words. *)
val allocate : t -> Location.t -> int -> unit

(** Collects what the function emits into a block of its own. *)
val block : t -> (unit -> var) -> block

(** Emits a block's statements here. *)
val splice : t -> block -> var

val raise_ : unit -> 'a

type label

val jump : label -> var list -> 'a

(** [join builder span ~handler body] gives [body] a label to jump to, in tail position. The handler is lowered at
    most once: never if nothing jumps to it, and in the place of a sole jump, unless that would move it under a
    [try], which [~leaves_try] says. *)
val join : ?leaves_try:bool -> t -> Location.t -> handler:(var list -> var) -> (label -> var) -> var
