open Typedtree

type version = Plain | Direct | Destination_passing
type member = { id : Ident.t; version : version; e : expression; f : Compat.func; self : Code.var }

let local_title (scope : Scope.t) name = scope.owner ^ "." ^ name

let synthetic (scope : Scope.t) kind ~title location types body : Code.func =
  let parameters = Scope.from_left (fun ty -> { (Builder.fresh scope.builder) with ty }) types in
  let body = Scope.block scope (fun () -> body parameters) in
  let machine_arguments = List.length parameters + 1 in
  let func = { Code.title; owner = scope.owner; kind; location; parameters; result = None; machine_arguments; body } in
  if kind = Loop then func else Cells.eliminate scope.tables scope.builder func

let close (scope : Scope.t) (func : Code.func) ~words =
  let group = Builder.group scope.builder [ (Builder.fresh scope.builder, func) ] in
  Scope.emit scope func.location (Closure { group; member = 0; words })

let starting_with (scope : Scope.t) (operation : Code.operation) (func : Code.func) =
  let first = { Code.target = Builder.fresh scope.builder; operation; span = func.location } in
  { func with body = { func.body with statements = first :: func.body.statements } }

let with_default (scope : Scope.t) option default =
  let owner = Tables.Type (Tables.path scope.tables Predef.path_option) in
  let arm name fields body : Code.arm =
    let constructor = Tables.constructor scope.tables owner name ~arity:(List.length fields) in
    { constructor; fields; block = Scope.block scope body }
  in
  let given = Builder.fresh scope.builder in
  let arms = [ arm "Some" [ given ] (fun () -> given); arm "None" [] (fun () -> Scope.value scope default) ] in
  Scope.emit scope default.exp_loc (Match (option, arms, None))

let words_allocated ({ statements; _ } : Code.block) =
  let words ({ operation; _ } : Code.statement) =
    match operation with
    | Construct { words; _ } | Array { words; _ } | Closure { words; _ } | Lazy { words; _ } | Allocate words -> words
    | _ -> 0
  in
  List.fold_left (fun total statement -> total + words statement) 0 statements

(* Whether simplifying may leave nothing of a body but a [fun]: unused bindings go, and a local function that is applied
   once is inlined. *)
let rec may_simplify_to_function ({ statements; ending } : Code.block) =
  let definition var = List.find_opt (fun (statement : Code.statement) -> statement.target == var) statements in
  let local_function var =
    match definition var with
    | Some { operation = Closure { group; member; _ }; _ } -> Some (snd (List.nth group.members member))
    | _ -> None
  in
  let may_vanish ({ operation; _ } : Code.statement) =
    match operation with
    | Closure _ | Field _ | Integer _ | Text _ | Scalar | Global _ | Allocate _ -> true
    | Construct { words; _ } -> words = 0
    | Apply { callee; _ } -> Option.is_some (local_function callee)
    | _ -> false
  in
  let rec is_function var =
    match definition var with
    | Some { operation = Closure _; _ } -> true
    | Some { operation = Apply { callee; arguments; _ }; _ } -> (
        match local_function callee with
        | Some func -> may_simplify_to_function func.body || List.exists is_function arguments && returns_parameter func
        | None -> false)
    | _ -> false
  and returns_parameter (func : Code.func) =
    match func.body.ending with Yield result -> List.memq result func.parameters | Jump _ | Raise -> false
  in
  match ending with Yield result -> is_function result && List.for_all may_vanish statements | Jump _ | Raise -> false

(* Where the compiler merges a function with the one that it returns, what is built is a partial application. *)
let allow_for_merging (scope : Scope.t) (func : Code.func) =
  if Compat.merges_returned_functions && may_simplify_to_function func.body then
    starting_with scope (Allocate (Footprint.partial_application ~arguments:(List.length func.parameters))) func
  else func

let rec result_type arity ty =
  match Compat.type_desc ty with
  | _ when arity = 0 -> Some ty
  | Tarrow (_, _, range, _) -> result_type (arity - 1) range
  | Tpoly (body, _) -> result_type arity body
  | _ -> None

let rec enter scope position span (f : Compat.func) steps vars =
  let next steps vars scope = enter scope position span f steps vars in
  match ((steps : Compat.step list), vars, f.body) with
  | Parameter (_, pattern, _) :: steps, var :: vars, _ -> Matching.bind scope pattern var (next steps vars)
  | Defaulted (_, pattern, default) :: steps, var :: vars, _ ->
      Matching.bind scope pattern (with_default scope var default) (next steps vars)
  | Let bindings :: steps, _, _ -> let_all scope bindings (next steps vars)
  | [], [], Body body -> Scope.lower scope position body
  | [], [ var ], Cases (_, cases, partial) -> Matching.cases scope position span var cases partial
  | _ -> invalid_arg "Functions.enter"

and lower ?(version = Plain) ?running scope ~title ~environment e f =
  let scope = { scope with Scope.running } in
  let signature = Parameters.signature ~definition:e (Shapes.arrows e.exp_type) in
  let described = List.filteri (fun index _ -> index < Parameters.arity f) signature in
  let position : Code.position =
    if version = Plain then Tail else Transformed { destination = version = Destination_passing; outer = Tail }
  in
  let body vars =
    List.iter2 (fun (var : Code.var) (name, _) -> var.name <- Option.value name ~default:"") vars described;
    enter scope position e.exp_loc f f.steps vars
  in
  let func = synthetic scope Function ~title e.exp_loc (List.map (fun (_, ty) -> Some ty) described) body in
  let destination = if version = Destination_passing then 2 else 0 in
  let machine_arguments = Parameters.machine_arity f + destination + min 1 environment in
  allow_for_merging scope { func with machine_arguments; result = result_type (Parameters.arity f) e.exp_type }

and let_ scope binding body =
  match (Compat.binding binding.vb_pat, Parameters.view binding.vb_expr) with
  | Some (id, _, None), Some f -> body (functions scope [ (id, binding, f) ])
  | _ -> bind scope ?short:(Annotations.short binding.vb_attributes) binding.vb_pat binding.vb_expr body

and let_all scope bindings body = List.fold_right
  (fun binding rest scope -> let_ scope binding rest) bindings body scope

(* [let a, b = x, y] builds no tuple. *)
and bind scope ?short pattern e body =
  match (pattern.pat_desc, e.exp_desc) with
  | Tpat_tuple patterns, Texp_tuple parts ->
      ignore (Scope.charge scope e);
      let bind_part body pattern part scope = bind scope ?short pattern part body in
      List.fold_left2 bind_part body (Compat.components patterns) (Compat.components parts) scope
  | _ ->
      let var = Scope.value scope e in
      Scope.mark_short var short;
      Matching.bind scope pattern var body

(* Binds functions that share one closure. Identifiers are unique, so it does no harm to treat them as recursive. *)
and functions (scope : Scope.t) definitions =
  let versions (id, binding, f) =
    let member version id = { id; version; e = binding.vb_expr; f; self = Builder.fresh scope.builder } in
    match Tail_mod_cons.declare scope.tables binding id with
    | Some copy -> [ member Direct id; member Destination_passing copy ]
    | None -> [ member Plain id ]
  in
  let members = List.concat_map versions definitions in
  if not (Footprint.hides_functions (List.map (fun (_, binding, _) -> binding) definitions)) then
    List.iter (fun m -> Tables.add_convention scope.tables m.id (Parameters.convention m.f)) members;
  let scope = List.fold_left (fun scope m -> Scope.bind scope m.id (Some m.e.exp_type) m.self) scope members in
  let environment =
    Footprint.environment scope ~own:(List.map (fun m -> m.id) members)
      (List.map (fun (_, b, _) -> b.vb_expr) definitions)
  in
  let needs_own_closure = Footprint.needs_own_closure (List.map (fun (id, _, f) -> (id, Some f)) definitions) in
  let lower_member { id; version; e; f; self } =
    let environment = if needs_own_closure then max 1 environment else environment in
    (self, lower ~version ~running:id scope ~title:(local_title scope (Ident.name id)) ~environment e f)
  in
  let group = Builder.group scope.builder (Scope.from_left lower_member members) in
  let arities m = if m.version = Destination_passing then [ 3 ] else Parameters.machine_arities m.f in
  (* Outside a [let rec], a destination-passing copy has an environment of its own. *)
  let copies = List.length members - List.length definitions in
  let words =
    Footprint.closure ~arities:(List.concat_map arities members) ~environment:(environment * (1 + min 1 copies))
  in
  let define member { e; self; _ } =
    Builder.emit_as scope.builder e.exp_loc self (Closure { group; member; words = (if member = 0 then words else 0) })
  in
  List.iteri define members;
  scope

(* Whether its value may be a [lazy e] that stands somewhere inside it. *)
let may_hide_lazy e =
  let default = Tast_iterator.default_iterator in
  let expr iterator e = match e.exp_desc with Texp_lazy _ -> raise_notrace Exit | _ -> default.expr iterator e in
  match e.exp_desc with
  | Texp_lazy _ | Texp_function _ | Texp_tuple _ | Texp_variant _ | Texp_array _
  | Texp_construct (_, { cstr_tag = Cstr_block _ | Cstr_extension _; _ }, _)
  | Texp_record { representation = Record_regular; _ } ->
      false
  | _ -> ( match expr { default with expr } e with () -> false | exception Exit -> true)

(* Each value is allocated twice: first as an empty block for the others to point to, which is then filled in. *)
let cyclic_values (scope : Scope.t) span ids bindings =
  let declare scope id { vb_expr = e; _ } =
    Scope.bind scope id (Some e.exp_type) (Scope.emit scope e.exp_loc (Unknown Cyclic_value))
  in
  let scope = List.fold_left2 declare scope ids bindings in
  let operand { vb_expr = e; _ } =
    let evaluate scope =
      if Compat.wraps_recursive_lazy && may_hide_lazy e then
        ignore (Scope.unsupported scope e.exp_loc Recursive_lazy);
      let block = Scope.block scope (fun () -> Scope.value scope e) in
      Scope.allocate scope e.exp_loc (max (words_allocated block) (Footprint.closure ~arities:[ 2 ] ~environment:1));
      Builder.splice scope.builder block
    in
    { Order.kind = Order.kind e; evaluate }
  in
  ignore (Order.any scope span (List.map operand bindings) (fun scope _ -> Scope.unit scope span));
  scope

let let_rec scope bindings =
  let ids = let_bound_idents bindings in
  let definition (id, binding) = Option.map (fun f -> (id, binding, f)) (Parameters.view binding.vb_expr) in
  let definitions = List.filter_map definition (List.combine ids bindings) in
  if List.compare_lengths definitions bindings = 0 then functions scope definitions
  else cyclic_values scope (List.hd bindings).vb_loc ids bindings

let anonymous scope e f =
  let environment = Footprint.environment scope ~own:[] [ e ] in
  let func = lower scope ~title:(local_title scope "fun") ~environment e f in
  close scope func ~words:(Footprint.closure ~arities:(Parameters.machine_arities f) ~environment)

let continuation scope case partial =
  let e = case.c_rhs and f = { Compat.steps = []; body = Cases (Nolabel, [ case ], partial) } in
  (* The pattern may name an exception, which the closure must then hold too. *)
  let exceptions = if Pattern.is_volatile (Pattern.of_typed scope.Scope.tables case.c_lhs) then 1 else 0 in
  let environment = Footprint.environment scope ~own:[] [ e ] + exceptions in
  let func =
    synthetic scope Function ~title:(local_title scope "fun") e.exp_loc [ Some case.c_lhs.pat_type ]
      (enter { scope with running = None } Tail e.exp_loc f [])
  in
  let arity = Parameters.machine_arity f + if Option.is_some (Parameters.view e) then 1 else 0 in
  close scope { func with machine_arguments = arity + 1 } ~words:(Footprint.closure ~arities:[ arity ] ~environment)

let lazy_ scope span e =
  let body _ = Scope.lower { scope with Scope.running = None } Tail e in
  let func = synthetic scope Function ~title:(local_title scope "lazy") span [ Some Predef.type_unit ] body in
  let words = Footprint.closure ~arities:[ 1 ] ~environment:(Footprint.environment scope ~own:[] [ e ]) in
  Scope.emit scope span (Lazy { thunk = close scope func ~words; words = 2 })
