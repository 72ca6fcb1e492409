(* The inputs are made of ones, commas, the letter a, spaces, quotes and newlines. *)

rule token = parse
  | [' ' '\n'] { token lexbuf }
  | ['0'-'9']+ as digits { Some digits }
  | 'a' ',' '1' | 'a' | ',' { Some (Lexing.lexeme lexbuf) }
  | '"' { Some (quoted lexbuf) }
  | eof { None }

and quoted = parse
  | '"' | eof { "" }
  | _ as c { ignore c; quoted lexbuf }

and count = parse
  | _ { 1 + count lexbuf }
  | eof { 0 }

(* It reads all the digits, finds no comma, and goes back. *)
and far = parse
  | '1'+ ',' | _ { far lexbuf }
  | eof { () }

and stuck = parse
  | ' '* { stuck lexbuf }

and past_the_end = parse
  | _ | eof { past_the_end lexbuf }

and back = parse
  | _ { lexbuf.Lexing.lex_curr_pos <- lexbuf.Lexing.lex_start_pos; back lexbuf }

{
let rec tokens lexbuf = match token lexbuf with None -> [] | Some text -> text :: tokens lexbuf
let of_string text = count (Lexing.from_string text)
let of_channel ic = count (Lexing.from_channel ic)
}
