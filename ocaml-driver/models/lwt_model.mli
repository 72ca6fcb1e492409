(** Stands for the functions of [Lwt] that make, chain and resolve promises. A promise is what it will be in the end, and a callback
    is counted where it is attached, as if it ran at once. Cancelling goes back along a chain of promises, and has
    no model. *)

type 'a t

val bind : 'a t -> ('a -> 'b t) -> 'b t
