(** Stands for the functions of [Lwt] that make and chain promises. A promise is what it will be in the end, and a callback
    is counted where it is attached, as if it ran at once. The functions that resolve or cancel a promise run callbacks that
    are not known there, so they have no model. *)

type 'a t

val bind : 'a t -> ('a -> 'b t) -> 'b t
