(* prepare library BUILD SOURCE TARGET ...: instruments units of the standard library.
   prepare subject SOURCE DIRECTORY: writes BUILD/subject.ml for each build, and prints the types of its functions. *)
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
      write target (Instrument.structure build items);
      library build rest
  | _ -> ()

type entry = { item : Location.t; name : string; json : string }

let entries typed =
  let found = ref [] and default = Tast_iterator.default_iterator in
  let add env item id =
    let value = Env.find_value (Pident id) env and name = Ident.name id in
    match Describe.arguments env value.val_type with
    | [] -> ()
    | arguments ->
        let line = value.val_loc.loc_start.pos_lnum in
        let json = Printf.sprintf {|{"name":%S,"line":%d,"parameters":%s}|} name line (Describe.array arguments) in
        found := { item; name; json } :: !found
  in
  let structure self (structure : Typedtree.structure) =
    let visit (item : Typedtree.structure_item) =
      match item.str_desc with
      | Tstr_value (_, bindings) ->
          List.iter (add structure.str_final_env item.str_loc) (Typedtree.let_bound_idents bindings)
      | _ -> default.structure_item self item
    in
    List.iter visit structure.str_items
  in
  let module_expr self (e : Typedtree.module_expr) =
    (match e.mod_desc with
    | Tmod_functor (Named (Some id, _, _), _) -> Describe.functor_parameters := id :: !Describe.functor_parameters
    | _ -> ());
    default.module_expr self e
  in
  let iterator = { default with structure; module_expr } in
  iterator.structure iterator typed;
  List.rev !found

(* Each function hands itself to the runner, so that hidden and shadowed ones are reached too. *)
let register entries source =
  let by_item = Hashtbl.create 64 in
  List.iteri (fun index entry -> Hashtbl.add by_item entry.item (index, entry.name)) entries;
  let registration (index, name) =
    let value = Exp.ident (Location.mknoloc (Longident.Lident name)) in
    Str.eval (Instrument.call "Registry" "add" [ Exp.constant (Const.int index); value ])
  in
  let structure (self : Ast_mapper.mapper) =
    List.concat_map (fun item ->
        self.structure_item self item :: List.map registration (Hashtbl.find_all by_item item.pstr_loc))
  in
  let mapper = { Ast_mapper.default_mapper with structure } in
  mapper.structure mapper source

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
        Exp.construct name (Some (Exp.tuple (Tuples_api.unlabelled (List.mapi forget (Tuples_api.components parts)))))
    | _ -> Ast_mapper.default_mapper.expr self e
  in
  let mapper = { Ast_mapper.default_mapper with expr } in
  mapper.structure mapper

let subject file directory =
  Compmisc.init_path ();
  let source = forget_columns (List.filter (fun item -> not (is_main_program item)) (parse file)) in
  let entries = entries (Types_api.type_structure (Compmisc.initial_env ()) source) in
  let source = register entries source in
  let write name = write (directory ^ "/" ^ name ^ "/subject.ml") Instrument.(structure (build_named name) source) in
  List.iter write [ "plain"; "tail"; "naive" ];
  Printf.printf {|{"declarations":%s,"functions":%s}|} (Describe.declarations ())
    (Describe.array (List.map (fun entry -> entry.json) entries))

let () =
  ignore (Warnings.parse_options false "-a");
  Warnings.parse_alert_option "-all";
  try
    match List.tl (Array.to_list Sys.argv) with
    | "library" :: build :: files -> library (Instrument.build_named build) files
    | [ "subject"; file; directory ] -> subject file directory
    | _ -> invalid_arg "prepare"
  with error ->
    Location.report_exception Format.err_formatter error;
    exit 2
