open Typedtree

type special = Fails | Tick | Probabilistic | Ordinary

let is_tick name = name = "Raml.tick" || String.ends_with ~suffix:".Raml.tick" name

let defines_tick tables name =
  is_tick (Syntax.written (Pdot (Pident (Ident.create_persistent (Tables.unit_name tables)), name)))

let special (scope : Scope.t) (path : Path.t) =
  let is_unit name id = Ident.persistent id && Ident.name id = name in
  match path with
  | Pdot (Pident id, ("failwith" | "invalid_arg")) when is_unit "Stdlib" id -> Fails
  | Pident id when Tables.unit_name scope.tables = "Stdlib" && List.mem (Ident.name id) [ "failwith"; "invalid_arg" ] ->
      Fails
  | Pdot (Pident id, _) when is_unit "Rprob" id -> Probabilistic
  | Pdot (_, "tick") when is_tick (Syntax.written path) -> Tick
  | _ -> Ordinary

let identifier (scope : Scope.t) e path =
  let span = e.exp_loc in
  match (special scope path, Primitives.of_expression e) with
  | Probabilistic, _ -> Scope.unsupported scope span Probabilistic_choice
  | Tick, Some _ -> Scope.unsupported scope span Malformed_tick
  | Tick, None ->
      ignore (Scope.emit scope span Unknown_tick);
      Local_module.value scope span path e.exp_type
  | _, Some p when p.description.prim_arity = 0 -> Primitives.apply scope Inner span p [] ~result:e.exp_type
  | _, Some p -> Functions.close scope (Primitives.stub scope ~title:(Syntax.written path) span p e.exp_type) ~words:0
  | _, None ->
      let var = Local_module.value scope span path e.exp_type in
      (* A number in a variable may be held unboxed, and is then boxed again at each use. *)
      (match path with
      | Pident id when not (Ident.Map.mem id scope.locals) -> ()
      | Pdot _ when not (Path.Map.mem path scope.members) -> ()
      | _ -> Scope.allocate scope span (max var.box (Shapes.box_words scope.tables e.exp_type)));
      var

(* A call with a destination goes to the callee's destination-passing copy, if it has one. *)
let redirect scope (position : Code.position) e callee =
  match (position, callee.exp_desc) with
  | Transformed { destination = true; outer }, Texp_ident (_, name, description) -> (
      match Tail_mod_cons.copy_for scope e with
      | Some copy -> (outer, { callee with exp_desc = Texp_ident (Pident copy, name, description) })
      | None -> (position, callee))
  | _ -> (position, callee)

let application (scope : Scope.t) position e =
  let span = e.exp_loc in
  let callee, arguments = Syntax.application e in
  let given = List.filter_map snd arguments in
  let is_direct = List.compare_lengths given arguments = 0 && not (Ticks.marks callee) in
  let special =
    match callee.exp_desc with Texp_ident (path, _, _) when is_direct -> special scope path | _ -> Ordinary
  in
  match (special, given, Primitives.of_expression callee) with
  | Fails, _, _ ->
      ignore (Scope.values scope given);
      Scope.fail scope span
  | Tick, [ amount ], primitive when Option.is_some (Ticks.of_argument amount) ->
      Option.iter (fun amount -> ignore (Scope.emit scope span (Tick amount))) (Ticks.of_argument amount);
      (* A user's own [tick] runs too, and can cost anything under another metric. *)
      (match (primitive, callee.exp_desc) with
      | None, Texp_ident (path, _, _) ->
          let arguments = Scope.values scope given and callee = Local_module.value scope span path callee.exp_type in
          ignore (Scope.emit scope span (Apply { callee; arguments; position = Inner; linkage = Charge }))
      | _ -> Option.iter (fun p -> ignore (Primitives.apply scope Inner span p given ~result:e.exp_type)) primitive);
      Scope.unit scope span
  | _ when Condition.is_match e ->
      let constant truth = Condition.Once (fun () -> Scope.boolean scope span truth) in
      Condition.lower scope e ~yes:(constant true) ~no:(constant false)
  | _, _, Some p when is_direct && List.length given = p.description.prim_arity -> (
      match References.access scope span p.description.prim_name given with
      | Some result -> result
      | None -> Primitives.apply scope position span p given ~result:e.exp_type)
  | _, _, Some p when is_direct && List.length given > p.description.prim_arity ->
      let operands, extra = Misc.Stdlib.List.split_at p.description.prim_arity arguments in
      let saturated = { e with exp_desc = Compat.application callee operands; exp_type = Btype.newgenvar () } in
      Application.labelled scope position span saturated extra
  | _ ->
      let position, callee = redirect scope position e callee in
      Application.labelled ~result:e.exp_type scope position span callee arguments

let binding_operators scope position first others case partial =
  let apply position op arguments =
    let name = Location.mknoloc (Longident.Lident op.bop_op_name.txt) in
    let template = Syntax.variable op.bop_op_name.loc (Ident.create_local "operator") op.bop_op_type in
    let operator = { template with exp_desc = Texp_ident (op.bop_op_path, name, op.bop_op_val) } in
    Application.call scope position op.bop_loc (Pending operator) arguments
  in
  let combine left op = apply Inner op [ Ready left; Pending op.bop_exp ] in
  let continuation = Functions.continuation scope case partial in
  let bound = List.fold_left combine (Scope.value scope first.bop_exp) others in
  apply position first [ Ready bound; Ready continuation ]
