(** Evaluation whose order the compiler does not fix. A wrong guess could hide a peak of ticks, or the work that comes
    before a [raise], so every order becomes a branch of a choice. *)

type operand = { inert : bool;  (** Its place in the order cannot matter. *) evaluate : Scope.t -> Code.var }

(** Whether the expression evidently makes no call, has no tick and contains no [raise]. *)
val is_inert : Typedtree.expression -> bool

(** Evaluates the operands, and gives the function their values in the order of the list. *)
val any : Scope.t -> Location.t -> operand list -> (Scope.t -> Code.var list -> Code.var) -> Code.var
