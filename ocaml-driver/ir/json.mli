(** JSON as serde reads it: a struct is an array of its fields, and a variant is a name or an object of one member. *)

type t =
  | Null
  | Bool of bool
  | Int of int
  | String of string
  | List of t list
  | Variant of string * t
  | Printed of string  (** The result of {!to_string}, which is far smaller than its tree. *)

val list : ('a -> t) -> 'a list -> t
val option : ('a -> t) -> 'a option -> t
val int : int -> t
val string : string -> t
val to_string : t -> string
