(** Stands for the loop that runs the tables of ocamlyacc, whose actions nothing replaces. No size bounds its rounds. *)

val yyparse : Parsing.parse_tables -> int -> (Lexing.lexbuf -> 'token) -> Lexing.lexbuf -> 'result
