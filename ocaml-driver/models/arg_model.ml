open Ghost

(* Any number of times, under the frames of the parser. *)
external for_each_word : (unit -> unit) -> unit = "for_each_word"
[@@bounds.assume.stack "16"] [@@bounds.assume.stack_naive "unknown"] [@@bounds.assume.calls "unknown"]
[@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"] [@@bounds.assume.ticks "unknown"]

let rec obey : Arg.spec -> unit = function
  | Unit action -> action ()
  | Bool action -> action (any ())
  | String action | Symbol (_, action) | Rest action -> action (any ())
  | Int action -> action (any ())
  | Float action -> action (any ())
  | Rest_all action -> action (any ())
  | Expand action -> ignore (action (any ()))
  | Tuple specs -> Sys.opaque_identity (List.iter obey specs)
  | Set _ | Clear _ | Set_string _ | Set_int _ | Set_float _ -> ()

(* The library puts the options in a [ref], where their functions would be lost. *)
let parse_argv ?current:(_ : int ref option) (_ : string array) options anonymous usage =
  for_each_word (fun () ->
      others_run ();
      List.iter (fun (_, spec, _) -> obey spec) options;
      anonymous (any ());
      ignore (Arg.usage_string options usage));
  others_run ()

let parse options anonymous usage =
  parse_argv [||] options anonymous usage;
  if either () then begin
    Printf.eprintf "%s" (any ());
    exit 2
  end

let parse_expand = parse
