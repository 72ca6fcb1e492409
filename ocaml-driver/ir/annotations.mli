(** The [bounds.*] attributes: contracts and declared costs. The compiler ignores them, so those that may be misspelt
    or stand where nothing reads them are kept too, for a report to point out. *)

type t
type carrier = Value of int option  (** With its binder. *) | Module

val create : Lines.t -> t

(** Takes those among the attributes of the value or module with the path [owner]. [target] is the code that
    they speak of, unless that is the whole file. *)
val add : t -> owner:string -> target:Location.t option -> carrier -> Parsetree.attributes -> unit

(** Takes those that {!add} was not given. *)
val add_rest_of_structure : t -> Typedtree.structure -> unit

val add_rest_of_signature : t -> Parsetree.signature -> unit

(** With those on a type constraint around it. *)
val of_expression : Typedtree.expression -> Parsetree.attributes

val of_pattern : Typedtree.pattern -> Parsetree.attributes

(** Where the [bounds.short] among these stands. *)
val short : Parsetree.attributes -> Location.t option

(** As rust/ir describes them. *)
val to_json : t -> Json.t

(** The path of [name] inside the module with the path [prefix], which is empty for the file. *)
val qualify : string -> string -> string
