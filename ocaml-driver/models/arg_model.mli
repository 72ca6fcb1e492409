(** Stands for the parsers of [Arg] whose options do not change. *)

val parse : (Arg.key * Arg.spec * Arg.doc) list -> Arg.anon_fun -> Arg.usage_msg -> unit
