(** Evaluation whose order the compiler does not fix. A wrong guess could hide a peak of ticks, the work that comes
    before a [raise], or a write that comes before a read. So every order becomes a branch of a choice. *)

(** In rising order. *)
type kind =
  | Inert  (** Its place in the order cannot matter. *)
  | Reader  (** It only reads a mutable field or a [ref]. *)
  | Active  (** It may make a call, tick, raise or set one of those. *)

type operand = { kind : kind; evaluate : Scope.t -> Code.var }

val kind : Typedtree.expression -> kind
val kind_of_all : Typedtree.expression list -> kind

(** Evaluates the operands, and gives the function their values in the order of the list. *)
val any : Scope.t -> Location.t -> operand list -> (Scope.t -> Code.var list -> Code.var) -> Code.var
