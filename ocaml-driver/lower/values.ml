open Typedtree

type place = { prefix : string; role : Entries.role; is_visible : string -> bool }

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

let class_ tables ~name binder definition =
  let scope = Expression.scope tables ~owner:name in
  Tables.define tables binder (computed scope definition.cl_loc (fun () -> Objects.class_ scope definition))

let unpacked tables ~name e =
  let scope = Expression.scope tables ~owner:name and binder = Tables.binder tables name in
  Tables.define tables binder (computed scope e.exp_loc (fun () -> Scope.value scope e));
  Json.Variant ("Unpacked", Int (binder :> int))

let statement tables ~name e =
  let scope = Expression.scope tables ~owner:name in
  Tables.define tables (Tables.binder tables name) (computed scope e.exp_loc (fun () -> Scope.value scope e))

(* Under [ticks], whatever reaches the code of [Raml.tick] is no application to a literal. *)
let with_unknown_tick scope func = Functions.starting_with scope Unknown_tick func

(* [own] are the names of the [let rec] that the value belongs to. *)
let definition ?version ?running ?(needs_own_closure = false) tables ~name ~own binding =
  let scope = Expression.scope tables ~owner:name and e = binding.vb_expr in
  let plain = Parameters.view e and is_tick = Calls.defines_tick tables name in
  let func = if own <> [] && Option.is_none plain then Parameters.view_recursive e else plain in
  let short = Annotations.short binding.vb_attributes in
  match (func, e.exp_desc) with
  | Some f, _ ->
      (* A function after local definitions captures them. *)
      let has_closure = Option.is_none plain || needs_own_closure in
      let environment = Footprint.environment scope ~own [ e ] + if has_closure then 1 else 0 in
      let func = Functions.lower ?version ?running scope ~title:name ~environment e f in
      code tables (if is_tick then with_unknown_tick scope func else func)
  | None, _ when is_tick ->
      let body arguments =
        let callee = Scope.value scope e in
        Scope.emit scope e.exp_loc (Apply { callee; arguments; position = Tail; linkage = Generic })
      in
      code tables (with_unknown_tick scope (Functions.synthetic scope Function ~title:name e.exp_loc [ None ] body))
  | None, _ when own <> [] ->
      statement tables ~name e;
      Gap.definition Recursive_value
  | None, Texp_ident (path, _, _) when (not (Ticks.marks e)) && Option.is_none short -> (
      match Primitives.of_expression e with
      | Some p -> code tables (Primitives.stub scope ~title:name e.exp_loc p e.exp_type)
      | None -> alias (Tables.path tables path))
  | None, _ ->
      computed scope e.exp_loc @@ fun () ->
      let var = Scope.lower scope Tail e in
      Scope.mark_short var short;
      var

(* A variable of a larger pattern matches the whole value again, which has a binder of its own. *)
let component tables ~name whole binding id =
  let scope = Expression.scope tables ~owner:name in
  computed scope binding.vb_loc @@ fun () ->
  let global = Code.Global { path = Tables.local tables whole; written = name; ty = None } in
  Matching.bind scope binding.vb_pat (Scope.emit scope binding.vb_loc global)
    (fun scope -> Ident.Map.find id scope.locals)

(* The linker sees whose [create] it is. *)
let may_be_container e =
  match (Syntax.primitive e, Syntax.application e) with
  | Some (name, _), _ -> name = "%makemutable"
  | None, ({ exp_desc = Texp_ident (path, _, _); _ }, _ :: _) -> Path.last path = "create"
  | None, _ -> false

let annotate tables ~name ~target (binder : Tables.binder) =
  Annotations.add (Tables.annotations tables) ~owner:name ~target:(Some target) (Value (Some (binder :> int)))

let define tables { prefix; role; is_visible } ~own ~needs_own_closure ~copies (binding, pattern, variables) =
  let definition = definition ~needs_own_closure in
  let is_simple = match (pattern : Pattern.t) with Bind (_, Any) -> true | _ -> false in
  let whole =
    lazy
      (let name = Annotations.qualify prefix "_" in
       let binder = Tables.binder tables name in
       Tables.define tables binder (definition tables ~name ~own binding);
       binder)
  in
  let define_variable (({ id; ty; location = name_location; _ } : Pattern.variable), binder) =
    let name = Annotations.qualify prefix (Ident.name id) and location = binding.vb_loc in
    (match Tables.copy tables id with
    | _ when not is_simple -> Tables.define tables binder (component tables ~name (Lazy.force whole) binding id)
    | None -> Tables.define tables binder (definition ~running:id tables ~name ~own binding)
    | Some { copy; _ } ->
        Tables.define tables binder (definition ~version:Direct ~running:id tables ~name ~own binding);
        Tables.define tables (List.assq copy copies)
          (definition ~version:Destination_passing ~running:copy tables ~name ~own binding));
    annotate tables ~name ~target:location binder binding.vb_attributes;
    if is_simple && may_be_container binding.vb_expr then
      Tables.add_container tables binder (Type_lowering.lower tables binding.vb_expr.exp_type);
    let entry = { Entries.name; role; is_visible = is_visible (Ident.name id); binder; name_location; location } in
    let definition = if is_simple then Some binding.vb_expr else None in
    Entries.add tables entry (Tables.environment tables binding.vb_expr.exp_env) ?definition ty
  in
  if not is_simple then ignore (Lazy.force whole);
  List.iter define_variable variables

let bindings tables ({ prefix; _ } as place) (recursive : Asttypes.rec_flag) bindings =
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
  let add_convention (binding, (pattern : Pattern.t), _) =
    match (pattern, Parameters.view binding.vb_expr) with
    | Bind ({ id; _ }, Any), Some f ->
        let copies = Option.fold (Tables.copy tables id) ~none:[] ~some:(fun { Tables.copy; _ } -> [ copy ]) in
        List.iter (fun id -> Tables.add_convention tables id (Parameters.convention f)) (id :: copies)
    | _ -> ()
  in
  if own = [] || not (Footprint.hides_functions bindings) then List.iter add_convention declared;
  let view (binding, _, variables) =
    List.map (fun ((variable : Pattern.variable), _) -> (variable.id, Parameters.view binding.vb_expr)) variables
  in
  let needs_own_closure = own <> [] && Footprint.needs_own_closure (List.concat_map view declared) in
  List.iter (define tables place ~own ~needs_own_closure ~copies) declared;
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
  annotate tables ~name ~target:value.val_loc binder value.val_attributes;
  binder
