(** Patterns, reduced to the tests that the IR can make. *)

type head =
  | Constructor of { name : string; constructor : Tables.constructor; among : int option }
      (** [among] is the number of the type's constructors, if that is fixed. *)
  | Boolean of bool
  | Integer of int
  | Opaque of { key : string; content : Gap.value option }
      (** A test that says nothing of sizes. [content] describes the values under it, if it has any. *)
  | Mutable of string * Tables.constructor
      (** Always passes; the pattern under it sees the present content of this field. *)
  | Flat_float  (** Always passes; the value may have to be boxed, as it comes out of a flat record or array. *)
  | Lazy  (** Always passes; the pattern under it sees the forced value. *)

type variable = { id : Ident.t; ty : Types.type_expr; location : Location.t; short : Location.t option }
type t = Any | Bind of variable * t | Or of t * t | Test of head * t list

val of_typed : Tables.t -> Typedtree.pattern -> t
val same_head : head -> head -> bool

(** In source order. *)
val variables : t -> variable list

val size : t -> int

(** Whether the same test can come out differently after a guard has run, or two different tests can both pass. *)
val is_volatile : t -> bool
