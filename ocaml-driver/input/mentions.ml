module Names = Misc.Stdlib.String

let modules (source : Source.t) =
  Depend.free_structure_names := Names.Set.empty;
  if Source.is_interface source then Depend.add_signature Names.Map.empty (Source.interface source)
  else Depend.add_implementation Names.Map.empty (Source.implementation source);
  Json.list Json.string (Names.Set.elements !Depend.free_structure_names)

let attributes ({ text; _ } : Source.t) =
  let lexbuf = Lexing.from_string text in
  let rec next () : Parser.token = try Lexer.token lexbuf with Lexer.Error _ -> next () in
  (* Directives change the lexer's own count of lines. *)
  let line_of offset = List.length (String.split_on_char '\n' (String.sub text 0 offset)) in
  let rec dotted parts =
    match next () with
    | DOT -> ( match next () with LIDENT part -> dotted (part :: parts) | other -> (parts, other))
    | other -> (parts, other)
  in
  let rec scan found : Parser.token -> _ = function
    | EOF -> List.rev found
    | LBRACKETAT | LBRACKETATAT | LBRACKETATATAT -> (
        let start = lexbuf.lex_start_p in
        match next () with
        | LIDENT "bounds" ->
            let parts, following = dotted [ "bounds" ] in
            let line = Json.Int (line_of start.pos_cnum) and column p = Json.Int (p.Lexing.pos_cnum - start.pos_bol) in
            let range = Json.List [ line; column start; line; column lexbuf.lex_curr_p ] in
            scan (Json.List [ String (String.concat "." (List.rev parts)); range ] :: found) following
        | other -> scan found other)
    | _ -> scan found (next ())
  in
  Lexer.init ();
  Json.List (scan [] (next ()))
