(** Applying a function value. *)

open Typedtree

(** An argument or a callee, which may have been evaluated already. *)
type operand = Pending of expression | Ready of Code.var

val call : Scope.t -> Code.position -> Location.t -> operand -> operand list -> Code.var

(** The arguments are in the order of the callee's type, with [None] for one that is omitted. *)
val labelled :
  Scope.t -> Code.position -> Location.t -> expression -> (Asttypes.arg_label * expression option) list -> Code.var
