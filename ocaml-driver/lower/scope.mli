(** What is in scope while an expression is lowered, and the small emitters that every construct uses. *)

open Code

type t = {
  tables : Tables.t;
  builder : Builder.t;
  locals : var Ident.Map.t;  (** Variables, unpacked modules and local exceptions. *)
  members : var Path.Map.t;  (** The values of local structures. *)
  cells : Ident.Set.t;  (** The locals that {!References} has made mutable variables. *)
  copies : int;  (** How many times {!Order} lowers the present expression. *)
  owner : string;  (** The top-level value that is being lowered. *)
  running : Ident.t option;  (** The name of the function whose body this is, if it has one. *)
  lower : t -> position -> Typedtree.expression -> var;
      (** {!Expression.lower}, so that the constructs can have a module each. *)
}

val bind : t -> Ident.t -> Types.type_expr option -> var -> t
val emit : t -> Location.t -> operation -> var
val allocate : t -> Location.t -> int -> unit
val block : t -> (unit -> var) -> block

(** [given] are closures that the construct may call. *)
val unsupported : t -> Location.t -> ?given:var list -> Gap.construct -> var

(** Records a [bounds.short] attribute, if there is one. *)
val mark_short : var -> Location.t option -> unit

val lower : t -> position -> Typedtree.expression -> var

(** Lowers an expression that is not in tail position. *)
val value : t -> Typedtree.expression -> var

(** Applies the function to the last item first, which is the compiler's usual order. *)
val from_right : ('a -> 'b) -> 'a list -> 'b list

val from_left : ('a -> 'b) -> 'a list -> 'b list

(** Evaluates from the right. *)
val values : t -> Typedtree.expression list -> var list

(** Emits the ticks that the expression's attributes ask for, and returns it without them. *)
val charge : t -> Typedtree.expression -> Typedtree.expression

(** Emits a value that the compiler lays out in advance. *)
val literal : t -> Location.t -> operation -> var

val unit : t -> Location.t -> var
val boolean : t -> Location.t -> bool -> var
val tuple : t -> Location.t -> var list -> var

(** A block of the given size, or none if [static] allows it and every field is a literal. *)
val construct : t -> Location.t -> static:bool -> words:int -> Tables.constructor -> var list -> var

(** A primitive that the source does not name, such as a field's assignment. *)
val builtin : t -> Location.t -> string -> var list -> var

val force : t -> Location.t -> var -> var

(** Raises a new exception of one argument, as [failwith], [assert] and a failed match do. *)
val fail : t -> Location.t -> 'a
