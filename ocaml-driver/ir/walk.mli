(** The parts of an operation. None of these looks inside a closure. *)

open Code

(** The variables that it reads itself. *)
val operands : operation -> var list

(** The variables that it binds for its blocks. *)
val bound : operation -> var list

val blocks : operation -> block list
val map_blocks : (block -> block) -> operation -> operation
