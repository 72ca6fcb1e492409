(** Builds the values that [rust/confirm/recipe.rs] describes, with no compiler. Types are that module's concern. *)

type t

(** Takes one recipe from the front of a request's numbers. *)
val read : int list ref -> t

(** [globals] are the functions that a recipe can name. *)
val evaluate : globals:Obj.t array -> t -> Obj.t

(** Writes a value as JSON, with no more than its blocks, integers and the lengths of its strings. Raises [Exit] if it
    is too large, as a cyclic one is. *)
val dump : out_channel -> Obj.t -> unit
