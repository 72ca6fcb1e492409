(** The numbered parts of one unit, as rust/ir describes them, and what the compiler's identifiers stand for. *)

type t
type binder = private int
type path = private int
type constructor = private int
type ty = private int
type func = private int

type settings = {
  restore : Env.t -> Env.t;  (** A .cmt file holds only the summary of each environment. *)
  may_skip_assertions : bool;  (** [-noassert] is among the flags, or may be among those for native code. *)
}

val create : name:string -> settings -> Lines.t -> t
val may_skip_assertions : t -> bool
val environment : t -> Env.t -> Env.t Lazy.t

(** Records that the result depends on which files could be found, so that nobody caches it. *)
val note_missing_interface : t -> unit

(** Whether a look-up in an environment raises this where a compiled interface is missing or cannot be read. *)
val is_missing_interface : exn -> bool

val unit_name : t -> string
val span : t -> Location.t -> Json.t

(** {1 Binders} *)

(** A binder in the current functor. It is opaque until {!define} is called. *)
val binder : t -> string -> binder

val define : t -> binder -> Json.t -> unit
val current_functor : t -> binder option

(** Runs the function in the body of the functor with this parameter. *)
val in_functor : t -> binder -> (unit -> 'a) -> 'a

(** {1 Identifiers and paths} *)

val bind : t -> Ident.t -> path -> unit
val local : t -> binder -> path
val member : t -> path -> string -> path
val hidden : t -> path
val path : t -> Path.t -> path

(** Whether closures must capture this module-level identifier, because the native code holds it in a variable. *)
val is_captured : t -> Ident.t -> bool

val set_captured : t -> Ident.t -> bool -> unit

(** The destination-passing copy of a function: see {!Tail_mod_cons}. *)
type copy = { copy : Ident.t; arity : int; tupled : bool }

val copy : t -> Ident.t -> copy option
val add_copy : t -> Ident.t -> copy -> unit

(** How a function that the unit binds with [let] takes its arguments. One with defaults has a wrapper that fills them
    in. *)
type convention = { parameters : int; takes_tuple : bool; has_wrapper : bool }

val convention : t -> Ident.t -> convention option
val add_convention : t -> Ident.t -> convention -> unit

(** A rule of ocamllex, by its generated function: see {!Lexers}. *)
type lexer_rule = {
  empty : int list;  (** The actions whose token may have no byte. *)
  lookahead : int;  (** The most symbols that it reads past a token. *)
  is_far : bool;  (** Whether it may also read all the rest of the input. *)
}

val lexer_rule : t -> Ident.t -> lexer_rule option
val add_lexer_rule : t -> Ident.t -> lexer_rule -> unit

(** The right-hand sides of the unit's type declarations, as far as {!Shapes} and {!Arrows} need them. *)
val declaration : t -> Ident.t -> Types.type_declaration option

val declare : t -> Ident.t -> Types.type_declaration -> unit

(** {1 Types, constructors and functions} *)

val ty : t -> Json.t -> ty

(** The types that were lowered outside any declaration. *)
val lowered_types : t -> ty Compat.Type_table.t

(** The binders of polymorphic variants without a name, by their structure. *)
val anonymous_variants : t -> (string, binder) Hashtbl.t

type owner = Tuple | Type of path | Extension

val constructor : ?generalized:bool -> t -> owner -> string -> arity:int -> constructor
val reserve_function : t -> func
val define_function : t -> func -> Json.t -> unit

(** {1 The unit} *)

(** A top-level value of this type that may be a new [ref] or table. *)
val add_container : t -> binder -> ty -> unit

(** Lowers a module that stands inside a function as one that does not. {!Modules} sets how. *)
val hoist : t -> owner:string -> Typedtree.module_expr -> binder

val set_hoist : t -> (owner:string -> Typedtree.module_expr -> binder) -> unit
val add_entry : t -> Json.t -> unit
val annotations : t -> Annotations.t
val to_json : t -> source:string -> root:binder -> Json.t
