(** What a type evidently is. Only the unit's own abbreviations are followed. *)

(** The label and the domain of each arrow, as written. *)
val arrows : Types.type_expr -> (Asttypes.arg_label * Types.type_expr) list

(** [int] or [char]. *)
val is_integer : Tables.t -> Types.type_expr -> bool

val float_words : int
val boxed_integer_words : int

(** The size of the box of a [float], [int32], [int64] or [nativeint]; 0 for any other type. *)
val box_words : Tables.t -> Types.type_expr -> int

(** False only if no instance of the type is represented as a float. *)
val may_be_float : Tables.t -> Types.type_expr -> bool
