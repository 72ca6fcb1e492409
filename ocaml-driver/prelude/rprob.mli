(** Enough of RaML's probabilistic choice for its programs to type. The analysis reports every use as unsupported. *)

(** The odds of [true] against [false]. *)
type t = int * int

val create : int * int -> t
val flip : t -> bool
val consume : float * float * float -> t -> t
