open Typedtree

type special = Fails | Tick | Probabilistic | Ordinary

let is_tick name = name = "Raml.tick" || String.ends_with ~suffix:".Raml.tick" name
let unknown_tick = Code.Unsupported "a Raml.tick whose amount is not a literal"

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
  | Tick, _ -> Scope.emit scope span unknown_tick
  | Probabilistic, _ -> Scope.emit scope span (Unsupported "a probabilistic choice")
  | _, Some p when p.description.prim_arity = 0 -> Primitives.apply scope Inner span p [] ~result:e.exp_type
  | _, Some p -> Functions.close scope (Primitives.stub scope ~title:(Syntax.written path) span p e.exp_type) ~words:0
  | _, None ->
      let var = Local_module.value scope span path e.exp_type in
      (* A number in a variable may be held unboxed, and is then boxed again at each use. *)
      (match path with
      | Pident id when Ident.Map.mem id scope.locals ->
          Scope.allocate scope span (max var.box (Shapes.box_words scope.tables e.exp_type))
      | _ -> ());
      var

(* An argument, or a callee, that may have been evaluated already. *)
type operand = Pending of expression | Ready of Code.var

let evaluate scope = function Pending e -> Scope.value scope e | Ready var -> var

let count_arrows = function
  | Pending { exp_type = ty; _ } | Ready { ty = Some ty; _ } -> List.length (Shapes.arrows ty)
  | Ready { ty = None; _ } -> 0

let call scope position span ~returns_function callee arguments =
  let arrows = List.map count_arrows arguments in
  let arguments = Scope.from_right (evaluate scope) arguments in
  Scope.emit scope span (Apply { callee = callee (); arguments; position; returns_function; arrows })

type slot = { optional : bool; domain : Types.type_expr option; operand : operand option }

(* An application that omits a label calls the function on the arguments before the gap, unless they are all
   optional, and returns a closure that waits for the missing one. [given] is in reverse. *)
let rec with_gaps (scope : Scope.t) position span ~returns_function callee given slots =
  let operands slots = List.filter_map (fun slot -> slot.operand) slots in
  match slots with
  | [] -> call scope position span ~returns_function (fun () -> evaluate scope callee) (operands (List.rev given))
  | ({ operand = Some _; _ } as slot) :: rest -> with_gaps scope position span ~returns_function callee (slot :: given) rest
  | gap :: rest ->
      let now, delayed = if List.for_all (fun slot -> slot.optional) given then ([], given) else (given, []) in
      let ready slot = { slot with operand = Option.map (fun operand -> Ready (evaluate scope operand)) slot.operand } in
      let handle () =
        if now = [] then evaluate scope callee else with_gaps scope Inner span ~returns_function:true callee now []
      in
      let handle, delayed, rest =
        if Compat.omission_starts_from_right then
          let rest = Scope.from_right ready rest in
          let delayed = Scope.from_right ready delayed in
          (handle (), delayed, rest)
        else
          let handle = handle () in
          (handle, delayed, Scope.from_left ready rest)
      in
      let body vars =
        let filled = List.map (fun var -> { gap with operand = Some (Ready var) }) vars in
        with_gaps scope Tail span ~returns_function (Ready handle) (filled @ delayed) rest
      in
      let held = function Ready var -> 1 + var.box | Pending e -> Footprint.environment scope ~own:[] [ e ] in
      let environment = List.fold_left (fun total operand -> total + held operand) 1 (operands (delayed @ rest)) in
      let func = Functions.synthetic scope Function ~title:(Functions.local_title scope "fun") span [ gap.domain ] body in
      Functions.close scope func ~words:(Footprint.closure ~arities:[ (if gap.optional then 2 else 1) ] ~environment)

let slots callee arguments =
  let domains = Array.of_list (Shapes.arrows callee.exp_type) in
  let slot index (label, argument) =
    let domain = if index < Array.length domains then Some (snd domains.(index)) else None in
    { optional = Btype.is_optional label; domain; operand = Option.map (fun e -> Pending e) argument }
  in
  List.mapi slot arguments

let application (scope : Scope.t) position e =
  let span = e.exp_loc and returns_function = Shapes.is_arrow e.exp_type in
  let callee, arguments = Syntax.application e in
  let given = List.filter_map snd arguments in
  let is_direct = List.compare_lengths given arguments = 0 && not (Ticks.marks callee) in
  let special = match callee.exp_desc with Texp_ident (path, _, _) when is_direct -> special scope path | _ -> Ordinary in
  match (special, given, Primitives.of_expression callee) with
  | Fails, _, _ ->
      ignore (Scope.values scope given);
      Scope.fail scope span
  | Tick, [ amount ], _ ->
      ignore (Scope.emit scope span (match Ticks.of_argument amount with Some q -> Tick q | None -> unknown_tick));
      Scope.unit scope span
  | _ when Condition.is_match e ->
      let constant truth = Condition.Once (fun () -> Scope.boolean scope span truth) in
      Condition.lower scope e ~yes:(constant true) ~no:(constant false)
  | _, _, Some p when is_direct && List.length given = p.description.prim_arity ->
      Primitives.apply scope position span p given ~result:e.exp_type
  | _, _, Some p when is_direct && List.length given > p.description.prim_arity ->
      let operands, extra = Misc.Stdlib.List.split_at p.description.prim_arity given in
      let callee () = Primitives.apply scope Inner span p operands ~result:callee.exp_type in
      call scope position span ~returns_function callee (List.map (fun e -> Pending e) extra)
  | _ -> with_gaps scope position span ~returns_function (Pending callee) [] (slots callee arguments)

let binding_operators scope position ty first others case partial =
  let operator op () =
    let name = Location.mknoloc (Longident.Lident op.bop_op_name.txt) in
    let template = Syntax.variable op.bop_op_name.loc (Ident.create_local "operator") op.bop_op_type in
    Scope.value scope { template with exp_desc = Texp_ident (op.bop_op_path, name, op.bop_op_val) }
  in
  let combine left op =
    call scope Inner op.bop_loc ~returns_function:false (operator op) [ Ready left; Pending op.bop_exp ]
  in
  let continuation = Functions.continuation scope case partial in
  let bound = List.fold_left combine (Scope.value scope first.bop_exp) others in
  call scope position first.bop_loc ~returns_function:(Shapes.is_arrow ty) (operator first) [ Ready bound; Ready continuation ]
