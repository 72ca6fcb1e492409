(** Expressions, in the order in which ocamlopt's code evaluates them. *)

(** The empty scope for the top-level value with this name. *)
val scope : Tables.t -> owner:string -> Scope.t

val lower : Scope.t -> Code.position -> Typedtree.expression -> Code.var
