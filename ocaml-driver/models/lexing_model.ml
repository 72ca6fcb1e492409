open Ghost

(* The first field is where the real record has it. The others go by their labels. *)
type lexbuf = {
  refill_buff : lexbuf -> unit;
  mutable lex_start_pos : int;
  mutable lex_curr_pos : int;
  mutable unread : int;
}

external as_input : lexbuf -> input = "%opaque"
external as_real : lexbuf -> Lexing.lexbuf = "%opaque"

let create unread refill_buff =
  copy 2048;
  { refill_buff; lex_start_pos = 0; lex_curr_pos = 0; unread }

let from_string ?with_positions:(_ : bool option) text =
  copy (String.length text);
  create (String.length text) (fun _ -> ())

let from_channel ?with_positions:(_ : bool option) (channel : input) = create channel.unread (fun _ -> copy 512)

(* Any symbol that the engine looks at may have to be fetched first. *)
let examine lexbuf symbols =
  read symbols;
  for _ = 0 to symbols do
    step ();
    (as_real lexbuf).refill_buff (any ())
  done

let mark lexbuf length =
  let start = any () in
  lexbuf.lex_start_pos <- start;
  lexbuf.lex_curr_pos <- start + length

let token lexbuf lookahead =
  let length = take_some (as_input lexbuf) in
  examine lexbuf (length + lookahead);
  mark lexbuf length

let nonempty_token lexbuf lookahead =
  (* A rule that fails has looked ahead too. *)
  examine lexbuf lookahead;
  take_one (as_input lexbuf);
  let length = 1 + take_some (as_input lexbuf) in
  examine lexbuf length;
  mark lexbuf length

let look_far lexbuf = examine lexbuf lexbuf.unread
