(** Names and applications. *)

open Typedtree

(** An identifier that is not applied. *)
val identifier : Scope.t -> expression -> Path.t -> Code.var

val application : Scope.t -> Code.position -> expression -> Code.var

(** [let* p = e and* ... in body]. *)
val binding_operators : Scope.t -> Code.position -> binding_op -> binding_op list -> value case -> partial -> Code.var

(** Whether a value of this name, in the current unit, is the definition of [Raml.tick]. *)
val defines_tick : Tables.t -> string -> bool
