(* prepare library BUILD SOURCE TARGET ...: instruments units of the standard library.
   prepare subject DIRECTORY UNIT ...: instruments subject.ml and the units that it uses, from DIRECTORY into
   DIRECTORY/BUILD for each build, and prints the types of the subject's functions and functors. *)
open Parsetree
open Ast_helper

let parse file = Pparse.parse_implementation ~tool_name:"prepare" file
let write = Pparse.write_ast Structure

(* The compiler's build gives [Stdlib]'s aliases their real targets, and the installed source lacks them. *)
let expand_alias item =
  match item.pstr_desc with
  | Pstr_module ({ pmb_expr = { pmod_desc = Pmod_ident { txt = Lident name; loc }; _ }; _ } as binding) ->
      Str.module_ { binding with pmb_expr = Mod.ident { txt = Lident ("Stdlib__" ^ name); loc } }
  | _ -> item

let rec library build = function
  | source :: target :: rest ->
      let items = parse source in
      let items = if Filename.basename source = "stdlib.ml" then List.map expand_alias items else items in
      write target (Instrument.structure ~ticks:"Raml" build items);
      library build rest
  | _ -> ()

let is_main_program item =
  match item.pstr_desc with
  | Pstr_eval _ | Pstr_value (_, [ { pvb_pat = { ppat_desc = Ppat_any; _ }; _ } ]) -> true
  | _ -> false

(* RaML's naturals are integers underneath, and its programs pass one as the column of [Assert_failure]. *)
let forget_columns =
  let expr self e =
    match e.pexp_desc with
    | Pexp_construct (({ txt = Lident "Assert_failure"; _ } as name), Some { pexp_desc = Pexp_tuple parts; _ }) ->
        let forget index part = if index = 2 then Exp.constant (Const.int 0) else part in
        Exp.construct name (Some (Exp.tuple (Compat.unlabelled (List.mapi forget (Compat.components parts)))))
    | _ -> Ast_mapper.default_mapper.expr self e
  in
  let mapper = { Ast_mapper.default_mapper with expr } in
  mapper.structure mapper

let subject directory units =
  Clflags.include_dirs := [ directory ];
  Compmisc.init_path ();
  let read unit = parse (Printf.sprintf "%s/%s.ml" directory unit) in
  let write_builds unit source =
    let write name =
      write (Printf.sprintf "%s/%s/%s.ml" directory name unit) Instrument.(structure ~ticks:"Raml" (build_named name) source)
    in
    List.iter write [ "plain"; "tail"; "naive" ]
  in
  List.iter (fun unit -> write_builds unit (read unit)) units;
  let source = forget_columns (List.filter (fun item -> not (is_main_program item)) (read "subject")) in
  let entries = Entries.find (fst (Compat.type_structure (Compmisc.initial_env ()) source)) in
  write_builds "subject" (Entries.register entries source);
  Printf.printf {|{"declarations":%s,"functions":%s}|} (Describe.declarations ())
    (Describe.array (List.map Entries.json entries))

let () =
  ignore (Warnings.parse_options false "-a");
  Warnings.parse_alert_option "-all";
  try
    match List.tl (Array.to_list Sys.argv) with
    | "library" :: build :: files -> library (Instrument.build_named build) files
    | "subject" :: directory :: units -> subject directory units
    | _ -> invalid_arg "prepare"
  with error ->
    Location.report_exception Format.err_formatter error;
    exit 2
