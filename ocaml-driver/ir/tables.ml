open Json

type binder = int
type path = int
type constructor = int
type ty = int
type func = int
type owner = Tuple | Type of path | Extension
type copy = { copy : Ident.t; arity : int; tupled : bool }
type convention = { parameters : int; takes_tuple : bool; has_wrapper : bool }
type lexer_rule = { empty : int list; lookahead : int; is_far : bool }
type settings = { restore : Env.t -> Env.t; may_skip_assertions : bool }

(* Equal items share a number, and numbers count from 0. *)
type interned = (string, int) Hashtbl.t

type t = {
  name : string;
  settings : settings;
  lines : Lines.t;
  binders : (binder, string * binder option * Json.t) Hashtbl.t;
  functions : (func, Json.t) Hashtbl.t;
  paths : interned;
  types : interned;
  constructors : interned;
  idents : path Ident.Tbl.t;
  captured : unit Ident.Tbl.t;
  declarations : Types.type_declaration Ident.Tbl.t;
  lowered_types : ty Compat.Type_table.t;
  anonymous_variants : (string, binder) Hashtbl.t;
  mutable current_functor : binder option;
  mutable entries : Json.t list;
  annotations : Annotations.t;
  copies : copy Ident.Tbl.t;
  conventions : convention Ident.Tbl.t;
  lexer_rules : lexer_rule Ident.Tbl.t;
  mutable containers : Json.t list;
  mutable hoist : owner:string -> Typedtree.module_expr -> binder;
  mutable lacks_interface : bool;
}

let create ~name settings lines =
  {
    name;
    settings;
    lines;
    binders = Hashtbl.create 64;
    functions = Hashtbl.create 64;
    paths = Hashtbl.create 64;
    types = Hashtbl.create 64;
    constructors = Hashtbl.create 64;
    idents = Ident.Tbl.create 64;
    captured = Ident.Tbl.create 64;
    declarations = Ident.Tbl.create 16;
    lowered_types = Compat.Type_table.create 64;
    anonymous_variants = Hashtbl.create 16;
    current_functor = None;
    entries = [];
    annotations = Annotations.create lines;
    copies = Ident.Tbl.create 1;
    conventions = Ident.Tbl.create 64;
    lexer_rules = Ident.Tbl.create 1;
    containers = [];
    hoist = (fun ~owner:_ _ -> invalid_arg "Tables.hoist");
    lacks_interface = false;
  }

let unit_name t = t.name
let may_skip_assertions t = t.settings.may_skip_assertions
let environment t env = lazy (t.settings.restore env)

let is_missing_interface = function
  | Not_found | Envaux.Error _ | Env.Error _ | Persistent_env.Error _ | Cmi_format.Error _ | Sys_error _ -> true
  | _ -> false

let note_missing_interface t = t.lacks_interface <- true
let span t = Lines.span t.lines

let intern (table : interned) json =
  let text = to_string json in
  match Hashtbl.find_opt table text with
  | Some number -> number
  | None ->
      let number = Hashtbl.length table in
      Hashtbl.add table text number;
      number

let binder t name =
  let binder = Hashtbl.length t.binders in
  Hashtbl.add t.binders binder (name, t.current_functor, Gap.definition Undefined);
  binder

let define t binder definition =
  let name, parent, _ = Hashtbl.find t.binders binder in
  Hashtbl.replace t.binders binder (name, parent, definition)

let current_functor t = t.current_functor

let in_functor t parameter lower =
  let outer = t.current_functor in
  t.current_functor <- Some parameter;
  let result = lower () in
  t.current_functor <- outer;
  result

let bind t id path = Ident.Tbl.replace t.idents id path
let local t binder = intern t.paths (Variant ("Local", Int binder))
let member t parent name = intern t.paths (Variant ("Member", List [ Int parent; String name ]))
let hidden t = intern t.paths (String "Hidden")

let rec path t p =
  match Compat.path p with
  | Root id when Ident.is_predef id -> intern t.paths (Variant ("Predefined", String (Ident.name id)))
  | Root id when Ident.persistent id -> intern t.paths (Variant ("Unit", String (Ident.name id)))
  | Root id -> ( match Ident.Tbl.find_opt t.idents id with Some known -> known | None -> hidden t)
  | Dot (parent, name) -> member t (path t parent) name
  | Applied (func, argument) ->
      let func = path t func in
      intern t.paths (Variant ("Apply", List [ Int func; Int (path t argument) ]))

let is_captured t id = Ident.Tbl.mem t.captured id
let set_captured t id captured = if captured then Ident.Tbl.replace t.captured id () else Ident.Tbl.remove t.captured id
let copy t id = Ident.Tbl.find_opt t.copies id
let add_copy t id copy = Ident.Tbl.replace t.copies id copy
let add_container t binder ty = t.containers <- List [ Int binder; Int ty ] :: t.containers
let hoist t = t.hoist
let set_hoist t hoist = t.hoist <- hoist
let lexer_rule t = Ident.Tbl.find_opt t.lexer_rules
let add_lexer_rule t = Ident.Tbl.replace t.lexer_rules
let convention t id = Ident.Tbl.find_opt t.conventions id
let add_convention t id convention = Ident.Tbl.replace t.conventions id convention
let declaration t id = Ident.Tbl.find_opt t.declarations id
let declare t id declaration = Ident.Tbl.replace t.declarations id declaration
let ty t json = intern t.types json
let lowered_types t = t.lowered_types
let anonymous_variants t = t.anonymous_variants

let constructor ?(generalized = false) t owner name ~arity =
  let owner =
    match owner with Tuple -> String "Tuple" | Type path -> Variant ("Type", Int path) | Extension -> String "Extension"
  in
  intern t.constructors (List [ String name; Int arity; owner; Bool generalized ])

let reserve_function t =
  let func = Hashtbl.length t.functions in
  Hashtbl.add t.functions func Null;
  func

let define_function t func json = Hashtbl.replace t.functions func (Printed (to_string json))
let add_entry t entry = t.entries <- entry :: t.entries
let annotations t = t.annotations

let to_json t ~source ~root =
  let numbered item table = List (List.init (Hashtbl.length table) (fun number -> item (Hashtbl.find table number))) in
  let interned table =
    let items = Array.make (Hashtbl.length table) Null in
    Hashtbl.iter (fun text number -> items.(number) <- Printed text) table;
    List (Array.to_list items)
  in
  let binder (name, parent, definition) = List [ String name; option int parent; definition ] in
  List
    [
      String t.name;
      String source;
      Int Compat.tail_call_arguments;
      Bool Config.flambda;
      Bool t.lacks_interface;
      numbered Fun.id t.functions;
      numbered binder t.binders;
      interned t.paths;
      interned t.types;
      interned t.constructors;
      Int root;
      List (List.rev t.entries);
      Annotations.to_json t.annotations;
      Lines.regions t.lines;
      List (List.rev t.containers);
    ]
