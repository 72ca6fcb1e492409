(** Loops, as local functions that call themselves. *)

open Typedtree

val while_ : Scope.t -> Location.t -> expression -> expression -> Code.var

val for_ :
  Scope.t ->
  Location.t ->
  Ident.t ->
  first:expression ->
  last:expression ->
  Asttypes.direction_flag ->
  expression ->
  Code.var
