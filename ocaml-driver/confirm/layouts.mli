(** Writes types as the JSON that [rust/confirm/types.rs] reads, so that values of them can be made and measured. *)

type t

(** [implementation] gives the signature of a unit's code, which shows what its interface hides. *)
val create : implementation:(string -> Types.signature option) -> t

val ty : t -> Env.t -> Types.type_expr -> Json.t

(** The parameters, through abbreviations, and the result. *)
val arrows : Env.t -> Types.type_expr -> (Asttypes.arg_label * Types.type_expr) list * Types.type_expr

val parameter : t -> Env.t -> Asttypes.arg_label * Types.type_expr -> Json.t

(** The name that a type has at the end of its abbreviations. *)
val head : Env.t -> Types.type_expr -> Path.t option

(** The abstract and private types that were met since the last call, each with a module that gives it a name. *)
val take_sealed : t -> (Path.t * Path.t) list

val declarations : t -> Json.t
