(** Lifts local functions out, finds what each captures, and writes them all into the unit's tables. *)

(** Adds a function that captures nothing, and every function inside it. *)
val add : Tables.t -> Code.func -> Tables.func
