(** Types and their declarations, read as they are written: nothing is expanded, so no environment is needed. *)

val lower : Tables.t -> Types.type_expr -> Tables.ty

(** A missing type is a variable. *)
val optional : Tables.t -> Types.type_expr option -> Tables.ty

(** The named type, or the polymorphic variant, that a constructor of this type builds. *)
val owner : Tables.t -> Types.type_expr -> Tables.owner

(** The definition of a type's binder. *)
val declaration : Tables.t -> Types.type_declaration -> Json.t
