(** The IR's constructor for each way of building or matching a block. *)

val of_description : Tables.t -> Compat.constructor_description -> Tables.constructor

(** The number of its fields, with an inline record's flattened. *)
val arity : Compat.constructor_description -> int

(** That of the record, or of the inline record, that has this label. *)
val of_label : Tables.t -> Compat.label_description -> Tables.constructor

(** That of a polymorphic variant's tag, in a value of the given type. *)
val of_tag : Tables.t -> Types.type_expr -> string -> arity:int -> Tables.constructor
