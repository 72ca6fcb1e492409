(** Functions, their closures, and [let]. *)

open Typedtree

(** A function under [[@tail_mod_cons]] is lowered twice: see {!Tail_mod_cons}. *)
type version = Plain | Direct | Destination_passing

(** [environment] is the size of the function's environment, as {!Footprint.environment} gives it. [running] is the
    name by which it knows itself. *)
val lower :
  ?version:version ->
  ?running:Ident.t ->
  Scope.t ->
  title:string ->
  environment:int ->
  expression ->
  Compat.func ->
  Code.func

(** A function that the source does not spell out, with parameters of these types. *)
val synthetic :
  Scope.t ->
  Code.kind ->
  title:string ->
  Location.t ->
  Types.type_expr option list ->
  (Code.var list -> Code.var) ->
  Code.func

(** The closure of a function that does not call itself. *)
val close : Scope.t -> Code.func -> words:int -> Code.var

(** The same function, with one more operation before its body. *)
val starting_with : Scope.t -> Code.operation -> Code.func -> Code.func

(** The title of a function inside the current top-level value. *)
val local_title : Scope.t -> string -> string

val anonymous : Scope.t -> expression -> Compat.func -> Code.var

(** The function that a binding operator is given. *)
val continuation : Scope.t -> value case -> partial -> Code.var

val lazy_ : Scope.t -> Location.t -> expression -> Code.var
val let_ : Scope.t -> value_binding -> (Scope.t -> Code.var) -> Code.var
val let_all : Scope.t -> value_binding list -> (Scope.t -> Code.var) -> Code.var
val let_rec : Scope.t -> value_binding list -> Scope.t
