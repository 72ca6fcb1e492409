(** The parameters that a caller can see in a type. Those behind an abbreviation count, as in
    [type step = int list -> int list]; those behind an abstract type do not. *)

type t = {
  parameters : (Asttypes.arg_label * Types.type_expr) list;
  is_complete : bool;  (** False if the result's type is declared in an interface that could not be read. *)
}

(** The environment is the one in which the type stands. *)
val of_type : Tables.t -> Env.t Lazy.t -> Types.type_expr -> t
