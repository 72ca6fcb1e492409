(** List functions that are safe on lists of any length. *)

val map : ('a -> 'b) -> 'a list -> 'b list

val dedup : 'a list -> 'a list
(** Keeps the first of equal elements, in reverse order. *)
