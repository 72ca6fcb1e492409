type options = { build : Instrument.build; counts_ticks : bool; wraps_tick : bool; is_searched : bool; sites : Marks.site list }

(* The flags that change what the code means. *)
let switches =
  [ "-nolabels"; "-nopervasives"; "-no-alias-deps"; "-rectypes"; "-unboxed-types"; "-no-app-funct"; "-noassert"; "-unsafe" ]

let rec flags = function
  | "-open" :: name :: rest -> "-open" :: name :: flags rest
  | first :: rest -> if List.mem first switches then first :: flags rest else flags rest
  | [] -> []

(* From 5.4 on, this leaves quantifiers over no variable, which the compiler then refuses. *)
let untyped structure =
  let typ mapper (ty : Parsetree.core_type) =
    Ast_mapper.default_mapper.typ mapper (match ty.ptyp_desc with Ptyp_poly ([], inner) -> inner | _ -> ty)
  in
  let mapper = { Ast_mapper.default_mapper with typ } in
  mapper.structure mapper (Untypeast.untype_structure structure)

(* Running a preprocessor again would run the project's code, so its output is taken from the typed tree. *)
let parsed ~file (cmt : Cmt_format.cmt_infos) =
  let is_preprocessed = Array.exists (fun flag -> flag = "-pp" || flag = "-ppx") cmt.cmt_args in
  match (cmt.cmt_annots, if is_preprocessed then None else Compiled.source_file ~file cmt) with
  | Implementation _, Some source -> Pparse.parse_implementation ~tool_name:"ocaml-bounds" source
  | Implementation typed, None -> untyped typed
  | _ -> Refusal.refuse file "holds no code that can be compiled again"

let externals source =
  let found = ref [] in
  let value_description _ (value : Parsetree.value_description) = found := value.pval_prim @ !found in
  let iterator = { Ast_iterator.default_iterator with value_description } in
  iterator.structure iterator source;
  !found

let constant (line, (constant : Compat.constant)) : Json.t =
  let bytes text = Json.list (fun byte -> Int (Char.code byte)) (List.of_seq (String.to_seq text)) in
  match constant with
  | Integer number -> List [ Int line; Variant ("Integer", Int number) ]
  | Character character -> List [ Int line; Variant ("Text", bytes (String.make 1 character)) ]
  | Text text -> List [ Int line; Variant ("Text", bytes text) ]

let counted_tick = "let tick amount = Bounds_probe.tick amount; tick amount"

let write ~file ~target { build; counts_ticks; wraps_tick; is_searched; sites } : Json.t =
  let cmt = Compiled.read file in
  let source = parsed ~file cmt in
  let probed = Instrument.structure ?ticks:(if counts_ticks then Some Instrument.probes else None) build source in
  let probed = if is_searched then Marks.branches ~first:(Hashtbl.hash cmt.cmt_modname) probed else probed in
  let probed, marked = Marks.sites sites probed in
  let tick = if wraps_tick then Parse.implementation (Lexing.from_string counted_tick) else [] in
  Location.input_name := Option.value cmt.cmt_sourcefile ~default:file;
  Pparse.write_ast Structure target (probed @ tick);
  List
    [
      Json.list Json.string (flags (Array.to_list cmt.cmt_args));
      Json.list constant (if is_searched then Constants.collect source else []);
      Json.list Json.string (externals source);
      Json.list (fun (site : Marks.site) -> Int site.number) marked;
    ]
