(** Local references that are no more than mutable variables. {!Cells} turns their uses into plain data flow, so that
    the analysis can follow the counter of [let i = ref 0 in while !i < n do incr i done]. *)

open Typedtree

(** If the binding creates a reference that the body only reads and assigns, the variable and its first content. The
    body may not assign it under a handler or inside an operand, nor mention it in a closure. *)
val variable : value_binding -> body:expression -> (Ident.t * expression) option

val create : Scope.t -> Ident.t -> expression -> Scope.t

(** Lowers the application of a primitive to such a reference. *)
val access : Scope.t -> Location.t -> string -> expression list -> Code.var option

(** The compiler may make a variable of any other reference too, and then read it after the operands that it should come
    before. If one operand in the body assigns the binding's reference and another reads it, it goes out of sight. *)
val doubt : Scope.t -> value_binding -> body:expression -> Scope.t
