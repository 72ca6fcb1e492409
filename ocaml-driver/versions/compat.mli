(** Everything that differs between the supported compilers, in their libraries or in the code that they generate. *)

open Typedtree

(** {1 Types and paths} *)

val type_desc : Types.type_expr -> Types.type_desc

module Type_table : Hashtbl.S with type key = Types.type_expr

val same_type : Types.type_expr -> Types.type_expr -> bool

(** The tags that a polymorphic variant may have, sorted, each with its argument. *)
val row_tags : Types.row_desc -> (string * Types.type_expr option) list

val row_name : Types.row_desc -> (Path.t * Types.type_expr list) option

type path = Root of Ident.t | Dot of Path.t * string | Applied of Path.t * Path.t

(** The type of an inline record is [Dot (its variant, its constructor)]. *)
val path : Path.t -> path

(** {1 The typed tree} *)

(** What a variable or an alias pattern binds, with the pattern under an alias. *)
val binding : pattern -> (Ident.t * string Location.loc * pattern option) option

(** What a function does on entry, before its body. *)
type step =
  | Parameter of Asttypes.arg_label * pattern * partial
  | Defaulted of Asttypes.arg_label * pattern * expression
  | Let of value_binding list

type body = Body of expression | Cases of Asttypes.arg_label * value case list * partial

(** As many nested [fun]s as the compiler takes in one call. *)
type func = { steps : step list; body : body }

type expression_view =
  | Function of func
  | Match of expression * computation case list * partial
  | Try of expression * value case list
  | Effect_handler
  | Assert of expression
  | Common of expression_desc

val expression : expression -> expression_view

(** The functor and its argument. *)
val functor_application : module_expr -> (module_expr * module_expr option) option

type literal = Number of string | Quoted of string

val literal : Parsetree.expression -> literal option

(** Whether it makes a closure: [fun], [function], [lazy] or a binding operator. *)
val is_function : Parsetree.expression -> bool

(** {1 The compiler's front end} *)

val set_unit_name : file:string -> string -> unit
val type_structure : Env.t -> Parsetree.structure -> structure * Types.signature
val load_path : Cmt_format.cmt_infos -> string list

(** {1 The generated code} *)

(** The most arguments, the closure included, of a tail call to another function. *)
val tail_call_arguments : int

val has_tail_mod_cons : bool

(** Whether this primitive may break the rule that operands are evaluated from the right. *)
val has_own_order : string -> bool

(** Whether a function that does nothing but return another is merged with it. *)
val merges_returned_functions : bool

(** Whether an application that omits a label evaluates all that it is given at once, from the right. Before, it went
    from the left, and left the leading optional arguments to each later call. *)
val omission_starts_from_right : bool
