(** Stands for [Queue]. The analysis ignores this interface, and finds each function under its usual name. *)

type 'a t

val create : unit -> 'a t
