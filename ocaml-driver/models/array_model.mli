(** Stands for the functions of [Array] that visit each element once, where nothing writes to an array. *)

val iter : ('a -> unit) -> 'a array -> unit
