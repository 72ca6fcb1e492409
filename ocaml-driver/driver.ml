let rec parts message start =
  if start = String.length message then []
  else
    let length = Int64.to_int (String.get_int64_le message start) in
    String.sub message (start + 8) length :: parts message (start + 8 + length)

let rec sources : string list -> Source.t list = function
  | file :: text :: rest -> { file; text } :: sources rest
  | _ -> []

let rec sites : string list -> Marks.site list = function
  | file :: place :: rest ->
      Scanf.sscanf place "%d %d %d %d %d" (fun number line column end_line end_column ->
          { Marks.number; file; first = (line, column); last = (end_line, end_column) })
      :: sites rest
  | _ -> []

let answer : string list -> Json.t = function
  | "source" :: directories :: file :: text :: prelude ->
      let directories = String.split_on_char '\000' directories in
      Source.with_typed { file; text } ~directories ~prelude:(sources prelude)
        (Modules.implementation ?settings:None ~name:(Source.unit_name file) ~source:file ~text:(lazy (Some text)))
  | "compiled" :: file :: base :: assertions :: directories ->
      let cmt = Compiled.read file and build = { Compiled.base; directories; may_skip_assertions = assertions = "optional" } in
      List [ Compiled.implementation ~file build cmt; Compiled.origin cmt ]
  | [ "modules"; file; text ] -> Mentions.modules { file; text }
  | [ "attributes"; file; text ] -> Mentions.attributes { file; text }
  | [ "origin"; file ] -> Compiled.origin (Compiled.read file)
  | [ "interface"; file; text ] -> Interface.describe ~source:file (Source.interface { file; text })
  | [ "compiled-interface"; file ] ->
      let cmt = Compiled.read file in
      let source = Option.value cmt.cmt_sourcefile ~default:file in
      List [ Interface.describe ~source (Compiled.interface ~file cmt); Compiled.origin cmt ]
  | "rebuild" :: file :: target :: build :: switches :: places ->
      let has switch = List.mem switch (String.split_on_char ' ' switches) in
      let counts_ticks = has "counts-ticks" and wraps_tick = has "wraps-tick" and is_searched = has "searched" in
      let build = Instrument.build_named build in
      Rebuild.write ~file ~target { build; counts_ticks; wraps_tick; is_searched; sites = sites places }
  | "describe" :: unit :: directories :: names ->
      Describe.functions ~directories:(String.split_on_char '\000' directories) ~unit names
  | _ -> invalid_arg "unknown request"

let explain error : Json.t =
  match (error, Location.error_of_exn error) with
  | Refusal.Refused message, _ -> Variant ("Message", String message)
  | _, Some (`Ok report) ->
      (* The compiler sets up its quoting of code on the standard formatters only. *)
      Location.print_report Format.str_formatter report;
      Variant ("Message", String (String.trim (Format.flush_str_formatter ())))
  | Stack_overflow, _ -> Variant ("Cause", String "it is nested too deeply")
  | Out_of_memory, _ -> Variant ("Cause", String "it needs more memory than there is")
  | Sys_error cause, _ -> Variant ("Cause", String cause)
  | _ -> Variant ("Cause", String ("the driver failed with " ^ Printexc.to_string error))

(* The compiler keeps its state in globals. Each request gets a fresh set, in which its errors are printed too. *)
let serve message =
  let warnings = Warnings.backup () in
  let reply () : Json.t = try Variant ("Ok", answer (parts message 0)) with error -> Variant ("Err", explain error) in
  let reply =
    try Local_store.with_store (Local_store.fresh ()) reply
    with error -> Variant ("Err", Variant ("Cause", String (Printexc.to_string error)))
  in
  Warnings.restore warnings;
  Location.reset ();
  Cmt_format.clear ();
  Json.to_string reply

let () =
  (* Most of the heap is one typed tree, which dies whole: marking it often gains nothing. *)
  Gc.set { (Gc.get ()) with space_overhead = 300; max_overhead = 1_000_000 };
  Clflags.color := Some Never;
  Clflags.native_code := true;
  Compat.no_alias_deps := true;
  Location.warning_reporter := (fun _ _ -> None);
  Location.alert_reporter := (fun _ _ -> None);
  ignore (Warnings.parse_options false "-a");
  Callback.register "ocaml_bounds_serve" serve
