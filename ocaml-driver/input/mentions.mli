(** What source text mentions, found without typing it. *)

(** The modules that it may take from other files. *)
val modules : Source.t -> Json.t

(** The name, the line and the columns of each [bounds.*] attribute. The text need not be OCaml throughout. *)
val attributes : Source.t -> Json.t
