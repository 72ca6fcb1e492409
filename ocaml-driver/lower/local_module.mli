(** Names, and modules inside expressions. *)

open Typedtree

(** A value that is no external: a variable, a member of an unpacked module, or a global. *)
val value : Scope.t -> Location.t -> Path.t -> Types.type_expr -> Code.var

(** [let module]: an alias or an unpacked module. Any other is unsupported. *)
val bind : Scope.t -> Ident.t option -> module_expr -> Scope.t

val open_ : Scope.t -> open_declaration -> Scope.t

(** [(module M)]. *)
val pack : Scope.t -> module_expr -> Code.var
