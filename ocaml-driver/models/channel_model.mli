(** Stands for the functions of [Stdlib] and [In_channel] that read a channel. *)

val stdin : Ghost.input
