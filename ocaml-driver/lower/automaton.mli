(** The tables that ocamllex writes, and what they show of each rule. *)

type t

(** [None] unless it is a record of such tables, written out. *)
val of_expression : Typedtree.expression -> t option

(** The rule that starts in this state. [None] if it can read the end of the input for ever, or leaves the tables. *)
val rule : t -> int -> Tables.lexer_rule option
