open Typedtree

let local_root (scope : Scope.t) path = List.find_map (fun id -> Ident.Map.find_opt id scope.locals) (Path.heads path)

let value (scope : Scope.t) span (path : Path.t) ty =
  match (path, local_root scope path) with
  | Pident _, Some var -> var
  | _, Some packed -> Scope.emit scope span (Member (packed, Syntax.written path))
  | _, None ->
      let written = Syntax.written path in
      Scope.emit scope span (Global { path = Tables.path scope.tables path; written; is_function = Shapes.is_arrow ty })

type evaluated = Named of Path.t | Held of Code.var

let rec evaluate (scope : Scope.t) m =
  let unsupported what = Held (Scope.emit scope m.mod_loc (Unsupported what)) in
  match m.mod_desc with
  | Tmod_ident (path, _) -> ( match local_root scope path with Some packed -> Held packed | None -> Named path)
  | Tmod_unpack (e, _) -> Held (Scope.value scope e)
  | Tmod_constraint (inner, _, _, coercion) ->
      let inner = evaluate scope inner in
      Scope.allocate scope m.mod_loc (Footprint.coercion coercion);
      inner
  | Tmod_structure _ -> unsupported "a local module"
  | Tmod_functor _ -> unsupported "a local functor"
  | _ -> unsupported "a local functor application"

let bind (scope : Scope.t) id m =
  match (id, evaluate scope m) with
  | None, _ -> scope
  | Some id, Held var -> Scope.bind scope id None var
  | Some id, Named path ->
      Tables.bind scope.tables id (Tables.path scope.tables path);
      Tables.set_captured scope.tables id true;
      scope

let open_ (scope : Scope.t) declaration =
  let source = evaluate scope declaration.open_expr in
  let bind_item (scope : Scope.t) item =
    let id = Types.signature_item_id item in
    match (source, (item : Types.signature_item)) with
    | Held packed, (Sig_value _ | Sig_module _ | Sig_typext _) ->
        Scope.bind scope id None (Scope.emit scope declaration.open_loc (Member (packed, Ident.name id)))
    | Held _, _ -> scope
    | Named path, _ ->
        Tables.bind scope.tables id (Tables.path scope.tables (Pdot (path, Ident.name id)));
        Tables.set_captured scope.tables id true;
        scope
  in
  List.fold_left bind_item scope declaration.open_bound_items

let pack scope m =
  ignore (evaluate scope m);
  Scope.emit scope m.mod_loc (Unknown "a packed module")
