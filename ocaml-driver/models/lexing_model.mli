(** Stands for the functions of [Lexing] that make a buffer. The analysis calls the others at each action of ocamllex,
    with the most symbols that its rule reads past a token. *)

type lexbuf

val token : lexbuf -> int -> unit
val nonempty_token : lexbuf -> int -> unit

(** For a rule that may read all the rest of the input, and then go back. *)
val look_far : lexbuf -> unit
