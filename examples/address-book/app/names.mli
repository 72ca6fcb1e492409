(** The names in a list of contacts. *)

val names : Store.Book.contact list -> string list
val distinct : Store.Book.contact list -> string list
val numbered : Store.Book.contact list -> (int * string) list
