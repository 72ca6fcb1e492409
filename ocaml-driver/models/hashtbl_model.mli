(** Stands for [Hashtbl]. The analysis ignores this interface, and finds each function under its usual name. *)

type ('key, 'data) t

val create : ?random:bool -> int -> ('key, 'data) t
