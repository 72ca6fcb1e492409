(** The types of a functor's parameter whose definition its signature shows. The body can look inside their values,
    and so can share a mutable place with the argument. *)

(** Gives each a binder, and lists it under its path, such as ["X.Key.t"]. A module whose types cannot be told is
    listed too, and its binder is undefined. The environment is that of the functor's body, and the functor must be the
    current one. *)
val declare : Tables.t -> Env.t Lazy.t -> Ident.t -> (string * Tables.binder) list
