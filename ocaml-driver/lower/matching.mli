(** Pattern matching and exception handlers. The code of each arm is lowered once. *)

open Typedtree

(** Matches one pattern, and goes on in the scope of its variables. *)
val bind : Scope.t -> pattern -> Code.var -> (Scope.t -> Code.var) -> Code.var

(** The cases of a [function], on its last parameter. *)
val cases : Scope.t -> Code.position -> Location.t -> Code.var -> value case list -> partial -> Code.var

val match_ : Scope.t -> Code.position -> Location.t -> expression -> computation case list -> partial -> Code.var
val try_ : Scope.t -> Code.position -> Location.t -> expression -> value case list -> Code.var
