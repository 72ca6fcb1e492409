(** Constructs whose cost is unknown. The code inside one is lowered all the same, since it can grow in its own right. A
    name that the construct itself binds is unknown there. *)

open Typedtree

(** Makes a closure of each outermost expression or structure that [visit] leads the iterator to. [structure] lowers
    the latter. *)
val pieces :
  Scope.t -> structure:(Scope.t -> module_expr -> Code.var) -> (Tast_iterator.iterator -> unit) -> Code.var list

(** Evaluates the expression's operands, and then does something unknown. *)
val operation : Scope.t -> Gap.construct -> expression -> Code.var
