type t = { file : string; text : string }

let unit_name file =
  let base = Filename.basename file in
  String.capitalize_ascii (match String.index_opt base '.' with Some dot -> String.sub base 0 dot | None -> base)

let deepest = 20_000

(* Nested functions and modules take time that is quadratic in their depth. *)
let heavy = 20

let check_depth file visit =
  let depth = ref 0 and default = Ast_iterator.default_iterator in
  let counted ?(weight = fun _ -> 1) descend (location : _ -> Location.t) iterator node =
    depth := !depth + weight node;
    if !depth > deepest then
      Refusal.refuse file
        "is nested too deeply at line %d: the limit is %d levels, and a function or module counts as %d"
        (location node).loc_start.pos_lnum deepest heavy;
    descend iterator node;
    depth := !depth - weight node
  in
  let open Parsetree in
  visit
    {
      default with
      expr = counted default.expr (fun e -> e.pexp_loc) ~weight:(fun e -> if Compat.is_function e then heavy else 1);
      pat = counted default.pat (fun p -> p.ppat_loc);
      typ = counted default.typ (fun t -> t.ptyp_loc);
      module_expr = counted default.module_expr (fun m -> m.pmod_loc) ~weight:(fun _ -> heavy);
      module_type = counted default.module_type (fun m -> m.pmty_loc) ~weight:(fun _ -> heavy);
      class_expr = counted default.class_expr (fun c -> c.pcl_loc);
    }

let parse parser { file; text } =
  let lexbuf = Lexing.from_string text in
  Location.init lexbuf file;
  Location.input_name := file;
  Location.input_lexbuf := Some lexbuf;
  Lexer.skip_hash_bang lexbuf;
  parser lexbuf

(* RaML's naturals are integers underneath, and its programs put them in [Assert_failure] as a column. *)
let accept_any_column =
  let expr mapper e =
    let e = Ast_mapper.default_mapper.expr mapper e in
    match e.pexp_desc with
    | Pexp_construct (({ txt = Lident "Assert_failure"; _ } as name), Some { pexp_desc = Pexp_tuple parts; _ }) ->
        let open Ast_helper in
        let zero column = Exp.let_ Nonrecursive [ Vb.mk (Pat.any ()) column ] (Exp.constant (Const.int 0)) in
        let parts = List.mapi (fun index part -> if index = 2 then zero part else part) (Compat.components parts) in
        { e with pexp_desc = Pexp_construct (name, Some (Exp.tuple ~loc:e.pexp_loc (Compat.unlabelled parts))) }
    | _ -> e
  in
  { Ast_mapper.default_mapper with expr }

let implementation source =
  let parsed = parse Parse.implementation source in
  check_depth source.file (fun iterator -> iterator.structure iterator parsed);
  if Filename.check_suffix source.file ".raml" then accept_any_column.structure accept_any_column parsed else parsed

let interface source =
  let parsed = parse Parse.interface source in
  check_depth source.file (fun iterator -> iterator.signature iterator parsed);
  parsed

let is_interface source = Filename.check_suffix source.file ".mli"

let add_prelude env source =
  let signature =
    if is_interface source then (Typemod.type_interface env (interface source)).sig_type
    else snd (Compat.type_structure env (implementation source))
  in
  Env.add_module (Ident.create_persistent (unit_name source.file)) Mp_present (Mty_signature signature) env

let with_typed source ~directories ~prelude use =
  let name = unit_name source.file in
  Clflags.include_dirs := List.rev (List.tl directories);
  Clflags.nopervasives := List.mem name [ "Stdlib"; "CamlinternalFormatBasics"; "CamlinternalAtomic" ];
  Compmisc.init_path ~dir:(List.hd directories) ();
  Compat.set_unit_name ~file:source.file name;
  Typecore.reset_delayed_checks ();
  let env = List.fold_left add_prelude (Compmisc.initial_env ()) prelude in
  use (fst (Compat.type_structure env (implementation source)))
