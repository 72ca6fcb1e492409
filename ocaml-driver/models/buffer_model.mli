(** Stands for [Buffer]. The analysis ignores this interface, and finds each function under its usual name. *)

type t

val create : int -> t
