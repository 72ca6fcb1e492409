(** The functions of a unit that a report lists or a contract can cover. *)

(** As rust/ir describes them. *)
type role = Listed | Nameless | Included

type t = {
  name : string;
  role : role;
  is_visible : bool;  (** No signature in the file hides it. *)
  binder : Tables.binder;
  name_location : Location.t;
  location : Location.t;
}

(** Adds the value if its type, or the expression that defines it, has parameters. *)
val add : Tables.t -> t -> Env.t Lazy.t -> ?definition:Typedtree.expression -> Types.type_expr -> unit

(** Adds the functions that an [include] of the module at this path brings in, those of its submodules too. *)
val add_included : Tables.t -> prefix:string -> is_visible:(string -> bool) -> Tables.path -> Typedtree.include_declaration -> unit
