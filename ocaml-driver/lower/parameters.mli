(** The parameters of a function, as the compiler takes them and as a report names them. *)

open Typedtree

(** The function that an expression is, unless a tick comes first. *)
val view : expression -> Compat.func option

(** As {!view}, and also a function after local definitions of other functions, which is how ppx_deriving writes a
    [let rec]. They move inside, where each call builds their closures again. *)
val view_recursive : expression -> Compat.func option

val arity : Compat.func -> int

(** A function of one tuple takes its components in registers. *)
val is_tupled : Compat.func -> bool

val machine_arity : Compat.func -> int

(** The arity of each function that the compiler makes of it. *)
val machine_arities : Compat.func -> int list

(** The name, if there is one, and the type of each parameter: those of the definition, then any further arrows. *)
val signature :
  ?definition:expression -> (Asttypes.arg_label * Types.type_expr) list -> (string option * Types.type_expr) list

val convention : Compat.func -> Tables.convention
