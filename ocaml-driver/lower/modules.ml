open Typedtree
module Names = Misc.Stdlib.String.Map

type context = {
  tables : Tables.t;
  place : Values.place;
  extent : Location.t option;  (** The module's source, unless it is the whole file. *)
  global : bool;  (** Whether its items are stored in the unit's own block, so that no closure need hold them. *)
}

type namespace = Value | Module | Type

let number (binder : Tables.binder) = Json.Int (binder :> int)
let member (name, binder) = Json.List [ String name; number binder ]

let structure_of (items : (namespace * string * Tables.binder) list) =
  let members wanted =
    let add names (namespace, name, binder) = if namespace = wanted then Names.add name binder names else names in
    Json.list member (Names.bindings (List.fold_left add Names.empty items))
  in
  Json.Variant ("Structure", List [ members Value; members Module; members Type ])

let annotate { tables; place; extent; _ } =
  Annotations.add (Tables.annotations tables) ~owner:place.prefix ~target:extent Module

let nameless context = { context with place = { context.place with role = Nameless }; global = false }

let restricted context (ty : Types.module_type) =
  match ty with
  | Mty_signature items ->
      let declares name = List.exists (fun item -> Ident.name (Types.signature_item_id item) = name) items in
      { context with place = { context.place with is_visible = (fun name -> declares name && context.place.is_visible name) } }
  | _ -> context

let rec is_written_out m =
  match m.mod_desc with Tmod_structure _ -> true | Tmod_constraint (inner, _, _, _) -> is_written_out inner | _ -> false

(* The modules that an expression packs as soon as it is evaluated. *)
let packed e =
  let found = ref [] and default = Tast_iterator.default_iterator in
  let expr iterator e =
    match e.exp_desc with
    | Texp_pack m -> found := m :: !found
    | Texp_function _ -> ()
    | _ -> default.expr iterator e
  in
  expr { default with expr } e;
  List.filter is_written_out (List.rev !found)

let types { tables; place = { prefix; _ }; _ } declarations =
  let binders = List.map (fun d -> Values.declare tables ~prefix d.typ_id) declarations in
  let define d binder =
    Tables.declare tables d.typ_id d.typ_type;
    Tables.define tables binder (Type_lowering.declaration tables d.typ_type);
    let is_balance (attribute : Parsetree.attribute) = attribute.attr_name.txt = "bounds.balanced" in
    Annotations.add (Tables.annotations tables) ~owner:(Annotations.qualify prefix d.typ_name.txt) ~target:(Some d.typ_loc)
      (Value (Some (binder : Tables.binder :> int))) (List.filter is_balance d.typ_attributes);
    (Type, d.typ_name.txt, binder)
  in
  List.map2 define declarations binders

let rec definition context m : Json.t =
  let { tables; _ } = context and nested = { context with global = false } in
  match (m.mod_desc, Compat.functor_application m) with
  | Tmod_ident (path, _), _ -> Values.alias (Tables.path tables path)
  | Tmod_structure s, _ -> structure context s
  | Tmod_constraint (({ mod_desc = Tmod_structure _; _ } as inner), _, _, Tcoerce_structure _), _ ->
      definition (restricted context m.mod_type) inner
  | Tmod_constraint (inner, _, _, _), _ -> definition (restricted nested m.mod_type) inner
  | Tmod_functor (parameter, body), _ ->
      let id = match parameter with Named (id, _, _) -> id | Unit -> None in
      let parameter = match id with Some id -> Values.declare tables ~prefix:"" id | None -> Tables.binder tables "_" in
      let declare_types = Parameter_types.declare tables (Tables.environment tables body.mod_env) in
      let types = Tables.in_functor tables parameter (fun () -> List.concat_map declare_types (Option.to_list id)) in
      Tables.define tables parameter (Variant ("Parameter", Json.list member types));
      let body = Tables.in_functor tables parameter (fun () -> unnamed nested body) in
      Variant ("Functor", List [ number parameter; number body ])
  | _, Some (func, argument) ->
      let func = unnamed nested func in
      let argument = Option.map (unnamed (nameless context)) argument in
      Variant ("Application", List [ number func; Json.option number argument ])
  | Tmod_unpack (e, _), _ ->
      let unpacked = Values.unpacked tables ~name:(Annotations.qualify context.place.prefix "_") e in
      packs context ~name:context.place.prefix e;
      unpacked
  | _, None -> Gap.definition First_class_module

(* A packed module's functions are local to an expression. They are lowered again as a module's, so that a contract
   can cover them. *)
and packs context ~name e =
  let inner = nameless { context with place = { context.place with prefix = name; is_visible = Fun.const false } } in
  List.iter (fun m -> ignore (unnamed { inner with extent = Some m.mod_loc } m)) (packed e)

and unnamed context m =
  let binder = Tables.binder context.tables context.place.prefix in
  Tables.define context.tables binder (definition context m);
  binder

and modules context bindings =
  let { tables; place = { prefix; is_visible; _ } as place; _ } = context in
  let declare b = match b.mb_id with Some id -> Values.declare tables ~prefix id | None -> Tables.binder tables "_" in
  let define b binder =
    let name = Option.value b.mb_name.txt ~default:"_" in
    let place = { place with prefix = Annotations.qualify prefix name; is_visible = Fun.const (is_visible name) } in
    let inner = { tables; place; extent = Some b.mb_loc; global = context.global && b.mb_id <> None } in
    annotate inner b.mb_attributes;
    Tables.define tables binder (definition inner b.mb_expr);
    (Module, name, binder)
  in
  List.map2 define bindings (List.map declare bindings)

(* [include] and [open] bind each item of a module under a new identifier. *)
and rebind context m signature =
  let { tables; place = { prefix; _ }; _ } = context in
  let source = Tables.local tables (unnamed { context with global = false } m) in
  let alias ?(name = Ident.name) namespace id =
    let binder = Values.declare tables ~prefix id in
    Tables.define tables binder (Values.alias (Tables.member tables source (name id)));
    Some (namespace, name id, binder)
  in
  let item : Types.signature_item -> _ = function
    | Sig_value (id, _, _) -> alias Value id
    | Sig_module (id, _, _, _, _) -> alias Module id
    | Sig_class (id, _, _, _) -> alias ~name:(fun id -> Objects.class_name (Ident.name id)) Value id
    | Sig_type (id, declaration, _, _) ->
        Tables.declare tables id declaration;
        alias Type id
    | _ -> None
  in
  (source, List.filter_map item signature)

and item context { str_desc; _ } =
  let { tables; place = { prefix; is_visible; _ } as place; _ } = context in
  (* After its definition, an item of a global module is read from there. *)
  let defines ids items =
    List.iter (fun id -> Tables.set_captured tables id (not context.global)) ids;
    items
  in
  let ids_of = List.map Types.signature_item_id in
  match str_desc with
  | Tstr_value (recursive, bindings) ->
      let bound = Values.bindings tables place recursive bindings in
      let name b = match let_bound_idents [ b ] with [ id ] -> Ident.name id | _ -> "_" in
      List.iter (fun b -> packs context ~name:(Annotations.qualify prefix (name b)) b.vb_expr) bindings;
      defines (List.map fst bound) (List.map (fun (id, binder) -> (Value, Ident.name id, binder)) bound)
  | Tstr_primitive value -> [ (Value, value.val_name.txt, Values.external_ tables ~prefix value) ]
  | Tstr_type (_, declarations) -> types context declarations
  | Tstr_module binding -> defines (Option.to_list binding.mb_id) (modules context [ binding ])
  | Tstr_recmodule bindings ->
      defines (List.filter_map (fun b -> b.mb_id) bindings) (modules { context with global = false } bindings)
  | Tstr_include ({ incl_mod; incl_type; _ } as declaration) ->
      let source, items = rebind context incl_mod incl_type in
      if not (is_written_out incl_mod) then Entries.add_included tables ~prefix ~is_visible source declaration;
      defines (ids_of incl_type) items
  | Tstr_open { open_expr = { mod_desc = Tmod_ident _; _ }; open_bound_items = []; _ } -> []
  | Tstr_open { open_expr; open_bound_items; _ } ->
      ignore (rebind { context with place = { place with is_visible = Fun.const false } } open_expr open_bound_items);
      defines (ids_of open_bound_items) []
  | Tstr_exception e -> defines [ e.tyexn_constructor.ext_id ] []
  | Tstr_typext extension -> defines (List.map (fun c -> c.ext_id) extension.tyext_constructors) []
  | Tstr_class classes ->
      let ids = List.map (fun (c, _) -> c.ci_id_class) classes in
      let define (c, _) binder =
        Values.class_ tables ~name:(Annotations.qualify prefix c.ci_id_name.txt) binder c.ci_expr;
        (Value, Objects.class_name c.ci_id_name.txt, binder)
      in
      defines ids (List.map2 define classes (List.map (Values.declare tables ~prefix) ids))
  | Tstr_attribute attribute ->
      annotate context [ attribute ];
      []
  | Tstr_eval (e, _) ->
      let name = Annotations.qualify prefix "_" in
      Values.statement tables ~name e;
      packs context ~name e;
      []
  | Tstr_modtype _ | Tstr_class_type _ -> []

and structure context s = structure_of (List.concat_map (item context) s.str_items)

let unit ?(settings = { Tables.restore = Fun.id; may_skip_assertions = false }) ~name ~source ~text define =
  let tables = Tables.create ~name settings (Lines.create ~source text) in
  let root = Tables.binder tables "" in
  Tables.define tables root (define tables);
  Tables.to_json tables ~source ~root

let implementation ?settings ~name ~source ~text s =
  unit ?settings ~name ~source ~text @@ fun tables ->
  Lexers.find tables s;
  Tables.set_hoist tables (fun ~owner m ->
      let place = { Values.prefix = owner; role = Nameless; is_visible = Fun.const false } in
      unnamed { tables; place; extent = Some m.mod_loc; global = false } m);
  let place = { Values.prefix = ""; role = Listed; is_visible = Fun.const true } in
  let root = structure { tables; place; extent = None; global = true } s in
  Annotations.add_rest_of_structure (Tables.annotations tables) s;
  root

let rec has_code signature =
  let is_code : Types.signature_item -> bool = function
    | Sig_value (_, { val_kind = Val_prim _; _ }, _) | Sig_module (_, _, { md_type = Mty_alias _; _ }, _, _) -> false
    | Sig_module (_, _, { md_type = Mty_signature inner; _ }, _, _) -> has_code inner
    | Sig_value _ | Sig_module _ | Sig_class _ -> true
    | _ -> false
  in
  List.exists is_code signature

(* Every name is declared first, since types may be recursive. *)
let rec declarations tables ~prefix signature =
  let declare item = (item, Values.declare tables ~prefix (Types.signature_item_id item)) in
  let define ((item : Types.signature_item), binder) =
    let name = Ident.name (Types.signature_item_id item) in
    let defined namespace definition =
      Tables.define tables binder definition;
      Some (namespace, name, binder)
    in
    match item with
    | Sig_type (_, declaration, _, _) -> defined Type (Type_lowering.declaration tables declaration)
    | Sig_module (_, _, { md_type = Mty_alias path; _ }, _, _) ->
        defined Module (Values.alias (Tables.path tables path))
    | Sig_module (_, _, { md_type = Mty_signature inner; _ }, _, _) ->
        defined Module (declarations tables ~prefix:(Annotations.qualify prefix name) inner)
    | _ -> None
  in
  structure_of (List.filter_map define (List.map declare signature))

let types_only ~name ~source signature =
  if has_code signature then None
  else Some (unit ~name ~source ~text:(lazy None) (fun tables -> declarations tables ~prefix:"" signature))

let pack ~name ~source members =
  unit ~name ~source ~text:(lazy None) @@ fun tables ->
  let member name =
    let binder = Tables.binder tables name in
    Tables.define tables binder (Values.alias (Tables.path tables (Pident (Ident.create_persistent name))));
    (Module, name, binder)
  in
  structure_of (List.map member members)
