(** Externals: those that are control flow, those that the IR has an operation for, and the rest. *)

open Typedtree

type t = { path : Path.t; description : Primitive.description; declared : Types.type_expr }

val of_expression : expression -> t option

(** Applies it to exactly as many operands as it takes. *)
val apply : Scope.t -> Code.position -> Location.t -> t -> expression list -> result:Types.type_expr -> Code.var

(** A function that applies it, at the given instance of its type. *)
val stub : Scope.t -> title:string -> Location.t -> t -> Types.type_expr -> Code.func
