(** How a test outside a unit names what is in it. *)

(** A module as a user would write it: [Omd.Block] for [Omd__Block], if the library exports that, and [List] for
    [Stdlib__List]. [None] for the result of a functor that has no name. *)
val of_module : Env.t -> Path.t -> string option

(** What goes before the constructors and fields of a type, with its dot. *)
val qualifier : Env.t -> Path.t -> string option

(** With an operator in parentheses. *)
val value : string -> string

(** A module that was reached by applying each functor on the way to a module of integers. *)
type applied = {
  env : Env.t;
  path : Path.t;
  definitions : string list;  (** The source that names the applications. *)
}

(** Follows names from a unit on. [Error] has the functor that takes no such module. Raises [Not_found]. *)
val reach : Env.t -> unit:string -> string list -> (applied, string) result
