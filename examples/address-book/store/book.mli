(** Contacts, ordered by name. *)

[@@@bounds.stack "depth"]

type contact = { name : string; email : string }
type t

val empty : t
val add : contact -> t -> t

val find : string -> t -> contact option
  [@@bounds.stack "constant"] [@@bounds.calls "depth(book)"]

val contacts : t -> contact list
