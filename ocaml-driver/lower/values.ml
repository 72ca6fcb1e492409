open Typedtree

let alias (path : Tables.path) = Json.Variant ("Alias", Int (path :> int))

let declare tables ~prefix id =
  let binder = Tables.binder tables (Annotations.qualify prefix (Ident.name id)) in
  Tables.bind tables id (Tables.local tables binder);
  Tables.set_captured tables id true;
  binder

let code tables (func : Code.func) =
  Json.Variant ((if func.kind = Value then "Computed" else "Function"), Int (Lift.add tables func :> int))

let computed (scope : Scope.t) span body =
  code scope.tables (Functions.synthetic scope Value ~title:scope.owner span [] (fun _ -> body ()))

(* [own] are the names of the [let rec] that the value belongs to. *)
let definition ?version tables ~name ~own e =
  let scope = Expression.scope tables ~owner:name in
  let plain = Parameters.view e in
  let func = if own <> [] && Option.is_none plain then Parameters.view_recursive e else plain in
  match (func, e.exp_desc) with
  | _ when Calls.defines_tick tables name ->
      let body _ = Scope.emit scope e.exp_loc Calls.unknown_tick in
      code tables (Functions.synthetic scope Function ~title:name e.exp_loc [ None ] body)
  | Some f, _ ->
      (* A function after local definitions captures them. *)
      let environment = Footprint.environment scope ~own [ e ] + if Option.is_none plain then 1 else 0 in
      code tables (Functions.lower ?version scope ~title:name ~environment e f)
  | None, _ when own <> [] -> Variant ("Opaque", String "a cyclic value")
  | None, Texp_ident (path, _, _) when not (Ticks.marks e) -> (
      match Primitives.of_expression e with
      | Some p -> code tables (Primitives.stub scope ~title:name e.exp_loc p e.exp_type)
      | None -> alias (Tables.path tables path))
  | None, _ -> computed scope e.exp_loc (fun () -> Scope.lower scope Tail e)

(* A variable of a larger pattern matches the whole value again, which has a binder of its own. *)
let component tables ~name whole binding id =
  let scope = Expression.scope tables ~owner:name in
  computed scope binding.vb_loc @@ fun () ->
  let global = Code.Global { path = Tables.local tables whole; written = name; is_function = false } in
  Matching.bind scope binding.vb_pat (Scope.emit scope binding.vb_loc global)
    (fun scope -> Ident.Map.find id scope.locals)

let annotate tables ~name (binder : Tables.binder) =
  Annotations.add (Tables.annotations tables) ~owner:name (Value (Some (binder :> int)))

let add_entry tables ~name (binder : Tables.binder) binding (variable : Pattern.variable) signature =
  let parameter (name, ty) = Json.List [ Json.option Json.string name; Int (Type_lowering.lower tables ty :> int) ] in
  let name_span = Tables.span tables variable.location and span = Tables.span tables binding.vb_loc in
  Tables.add_entry tables (List [ String name; Int (binder :> int); name_span; span; Json.list parameter signature ])

let define tables ~prefix ~listed ~own ~copies (binding, pattern, variables) =
  let e = binding.vb_expr in
  let is_simple = match (pattern : Pattern.t) with Bind (_, Any) -> true | _ -> false in
  let whole =
    lazy
      (let name = Annotations.qualify prefix "_" in
       let binder = Tables.binder tables name in
       Tables.define tables binder (definition tables ~name ~own e);
       binder)
  in
  let define_variable ((variable : Pattern.variable), binder) =
    let name = Annotations.qualify prefix (Ident.name variable.id) in
    (match Tables.copy tables variable.id with
    | _ when not is_simple ->
        Tables.define tables binder (component tables ~name (Lazy.force whole) binding variable.id)
    | None -> Tables.define tables binder (definition tables ~name ~own e)
    | Some { copy; _ } ->
        Tables.define tables binder (definition ~version:Direct tables ~name ~own e);
        Tables.define tables (List.assq copy copies) (definition ~version:Destination_passing tables ~name ~own e));
    annotate tables ~name binder binding.vb_attributes;
    let by_type = Parameters.signature (Syntax.variable variable.location variable.id variable.ty) in
    let by_definition = if is_simple then Parameters.signature e else [] in
    let signature = if List.compare_lengths by_definition by_type >= 0 then by_definition else by_type in
    if listed && signature <> [] then add_entry tables ~name binder binding variable signature
  in
  List.iter define_variable variables

let bindings tables ~prefix ~listed (recursive : Asttypes.rec_flag) bindings =
  let declare_all binding =
    let pattern = Pattern.of_typed tables binding.vb_pat in
    let with_binder (variable : Pattern.variable) = (variable, declare tables ~prefix variable.id) in
    (binding, pattern, List.map with_binder (Pattern.variables pattern))
  in
  let declared = List.map declare_all bindings in
  let own = match recursive with Recursive -> let_bound_idents bindings | Nonrecursive -> [] in
  let copy (binding, (pattern : Pattern.t), _) =
    match pattern with
    | Bind ({ id; _ }, Any) ->
        Option.map (fun copy -> (copy, declare tables ~prefix copy)) (Tail_mod_cons.declare tables binding id)
    | _ -> None
  in
  let copies = List.filter_map copy declared in
  List.iter (define tables ~prefix ~listed ~own ~copies) declared;
  let variables = List.concat_map (fun (_, _, variables) -> variables) declared in
  List.map (fun ((variable : Pattern.variable), binder) -> (variable.id, binder)) variables

let external_ tables ~prefix (value : value_description) =
  let binder = declare tables ~prefix value.val_id and name = Annotations.qualify prefix value.val_name.txt in
  let declared = value.val_val.val_type in
  (match value.val_val.val_kind with
  | Val_prim description ->
      let p = { Primitives.path = Pident value.val_id; description; declared } in
      Tables.define tables binder
        (code tables (Primitives.stub (Expression.scope tables ~owner:name) ~title:name value.val_loc p declared))
  | _ -> ());
  annotate tables ~name binder value.val_attributes;
  binder
