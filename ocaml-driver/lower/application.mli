(** Applying a function value. *)

open Typedtree

(** An argument or a callee, which may have been evaluated already. *)
type operand = Pending of expression | Ready of Code.var

(** [result] is the type of the application, if the source shows it. *)
val call : ?result:Types.type_expr -> Scope.t -> Code.position -> Location.t -> operand -> operand list -> Code.var

(** The arguments are in the order of the callee's type, with [None] for one that is omitted. *)
val labelled :
  ?result:Types.type_expr ->
  Scope.t ->
  Code.position ->
  Location.t ->
  expression ->
  (Asttypes.arg_label * expression option) list ->
  Code.var
