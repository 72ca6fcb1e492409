(** The literals of a unit, from which inputs are made that get past its patterns and guards. *)

(** Each with its line. Those in the message of an exception are left out. *)
val collect : Parsetree.structure -> (int * Compat.constant) list
