open Ghost

let rec parse (tables : Parsing.parse_tables) lexer lexbuf =
  step ();
  others_run ();
  if either () then any ()
  else begin
    if either () then ignore (lexer lexbuf)
    else if either () then tables.error_function "syntax error"
    else (try ignore (written_in tables.actions (any ())) with _ -> ());
    parse tables lexer lexbuf
  end

let yyparse tables (_ : int) lexer lexbuf = Sys.opaque_identity (parse tables lexer lexbuf)
