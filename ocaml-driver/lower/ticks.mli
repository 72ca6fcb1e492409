(** The program's own charges. An amount is an exact decimal or fraction, and [None] if it is malformed. *)

open Typedtree

(** Whether the expression carries a [[@bounds.tick]]. *)
val marks : expression -> bool

(** The amounts of its attributes, and the expression without them. *)
val take : expression -> string option list * expression

(** The amount that a literal argument of [Raml.tick] stands for. *)
val of_argument : expression -> string option
