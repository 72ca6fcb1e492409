(** Names, and modules inside expressions. The values of a local structure are variables like any other; its types
    have no sizes. A local functor, or a functor's application, needs {!Hoisting}. *)

open Typedtree

(** A value that is no external: a variable, a member of a local or unpacked module, or a global. *)
val value : Scope.t -> Location.t -> Path.t -> Types.type_expr -> Code.var

val exception_ : Scope.t -> extension_constructor -> Scope.t

(** [let module], which goes on in the new scope. *)
val bind : Scope.t -> Ident.t option -> module_expr -> (Scope.t -> Code.var) -> Code.var

val open_ : Scope.t -> open_declaration -> (Scope.t -> Code.var) -> Code.var

(** [(module M)]. *)
val pack : Scope.t -> module_expr -> Code.var

(** {!Unsupported.pieces}, with structures lowered as here. *)
val pieces : Scope.t -> (Tast_iterator.iterator -> unit) -> Code.var list
