(** Questions about the typed tree that several parts of the lowering ask. *)

open Typedtree

(** A path as a user would write it: [List.map] for [Stdlib__List.map]. *)
val written : Path.t -> string

(** The callee and the arguments, with nested applications merged as the compiler merges them: [x |> f a] gives [f]
    both arguments at once. *)
val application : expression -> expression * (Asttypes.arg_label * expression option) list

(** The name and the operands of an external that is applied to exactly as many as it takes. *)
val primitive : expression -> (string * expression list) option

(** An expression that reads a variable which the source does not have. *)
val variable : Location.t -> Ident.t -> Types.type_expr -> expression

(** The name of a mutable place, for messages. *)
val place : expression -> string

(** The fields that a record expression does not take from another record. *)
val given_fields : (Compat.label_description * record_label_definition) array -> expression list
