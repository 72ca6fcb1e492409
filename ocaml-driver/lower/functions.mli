(** Functions, their closures, and [let]. *)

open Typedtree

(** The function that an expression is, unless a tick comes first. *)
val view : expression -> Compat.func option

(** The name, if there is one, and the type of each parameter: those of the definition, then any further arrows. *)
val signature : expression -> (string option * Types.type_expr) list

(** [environment] is the size of the function's environment, as {!Footprint.environment} gives it. *)
val lower : Scope.t -> title:string -> environment:int -> expression -> Compat.func -> Code.func

(** A function that the source does not spell out, with parameters of these types. *)
val synthetic :
  Scope.t -> Code.kind -> title:string -> Location.t -> Types.type_expr option list -> (Code.var list -> Code.var) -> Code.func

(** The closure of a function that does not call itself. *)
val close : Scope.t -> Code.func -> words:int -> Code.var

(** The title of a function inside the current top-level value. *)
val local_title : Scope.t -> string -> string

val anonymous : Scope.t -> expression -> Compat.func -> Code.var

(** The function that a binding operator is given. *)
val continuation : Scope.t -> value case -> partial -> Code.var

val lazy_ : Scope.t -> Location.t -> expression -> Code.var
val let_ : Scope.t -> Asttypes.rec_flag -> value_binding list -> (Scope.t -> Code.var) -> Code.var
