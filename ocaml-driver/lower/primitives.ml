open Typedtree

type t = { path : Path.t; description : Primitive.description; declared : Types.type_expr }

let of_expression e =
  match e.exp_desc with
  | Texp_ident (path, _, { val_kind = Val_prim description; val_type; _ }) ->
      Some { path; description; declared = val_type }
  | _ -> None

let runtime = lazy (Misc.Stdlib.String.Set.of_list (Array.to_list Runtimedef.builtin_primitives))

let provider ({ prim_name; prim_alloc; _ } : Primitive.description) : Code.provider =
  if String.starts_with ~prefix:"%" prim_name || Misc.Stdlib.String.Set.mem prim_name (Lazy.force runtime) then Runtime
  else if prim_alloc then Stub
  else Leaf_stub

let is_integer (scope : Scope.t) e =
  match (e.exp_desc, Syntax.primitive e) with
  | Texp_constant (Const_int _ | Const_char _), _ -> true
  | _, Some (("%addint" | "%subint" | "%mulint" | "%divint" | "%modint" | "%negint" | "%succint" | "%predint"), _) ->
      true
  | _, Some (("%string_length" | "%bytes_length" | "%array_length"), _) -> true
  | _ -> Shapes.is_integer scope.tables e.exp_type

let comparison name left right : Code.operation option =
  match name with
  | "%equal" | "%eq" -> Some (Compare (Equal, left, right))
  | "%notequal" | "%noteq" -> Some (Compare (Not_equal, left, right))
  | "%lessthan" | "%ltint" -> Some (Compare (Less, left, right))
  | "%lessequal" | "%leint" -> Some (Compare (Less_or_equal, left, right))
  | "%greaterthan" | "%gtint" -> Some (Compare (Less, right, left))
  | "%greaterequal" | "%geint" -> Some (Compare (Less_or_equal, right, left))
  | _ -> None

(* [fst] and [!] are the same primitive, and only their types tell them apart. *)
let field (scope : Scope.t) span p operand index ~result =
  let subject = Scope.value scope operand in
  match List.map (fun (_, domain) -> Compat.type_desc domain) (Shapes.arrows p.declared) with
  | Ttuple parts :: _ when index < List.length parts ->
      let constructor = Tables.constructor scope.tables Tuple "" ~arity:(List.length parts) in
      Scope.emit scope span (Field { subject; constructor; index })
  | domains ->
      let is_reference = match domains with Tconstr (path, _, _) :: _ -> Path.last path = "ref" | _ -> false in
      let cell = if is_reference then Some (subject, "contents") else None in
      (* A local reference to a number is held unboxed. *)
      Scope.allocate scope span (Shapes.box_words scope.tables result);
      Scope.emit scope span (Read { place = Syntax.place operand; cell; holder = None })

(* Evaluates the operands and applies a primitive that is no control flow, without boxing its result. *)
let rec compute (scope : Scope.t) span p operands =
  let name = p.description.prim_name in
  let evaluate (unboxed, operand) scope = if unboxed then number scope operand else Scope.value scope operand in
  let finish arguments =
    let compared =
      match arguments with
      | [ left; right ] when List.exists (is_integer scope) operands -> comparison name left right
      | _ -> None
    in
    Scope.allocate scope span (Footprint.primitive_block p.description);
    match compared with
    | Some operation -> Scope.emit scope span operation
    | None ->
        let path = Tables.path scope.tables p.path and written = Syntax.written p.path in
        Scope.emit scope span (Primitive { name; arguments; path; written; provider = provider p.description })
  in
  let operands = List.combine (Footprint.unboxed_operands p.description) operands in
  if Compat.has_own_order name then
    let unordered operand = { Order.kind = Order.kind (snd operand); evaluate = evaluate operand } in
    Order.any scope span (List.map unordered operands) (fun _ -> finish)
  else finish (Scope.from_right (fun operand -> evaluate operand scope) operands)

(* An operand that is consumed unboxed: arithmetic inside arithmetic allocates nothing. *)
and number scope e =
  let e = Scope.charge scope e in
  match (e.exp_desc, of_expression (fst (Syntax.application e)), Syntax.primitive e) with
  | Texp_ident (Pident id, _, _), None, _ when Ident.Map.mem id scope.locals -> Ident.Map.find id scope.locals
  | _, Some p, Some (_, operands) when List.mem true (Footprint.unboxed_operands p.description) ->
      compute scope e.exp_loc p operands
  | _ -> Scope.value scope e

let apply (scope : Scope.t) position span p operands ~result =
  let constant truth = Condition.Once (fun () -> Scope.boolean scope span truth) in
  let continue e = Condition.Once (fun () -> Scope.lower scope (Tail_mod_cons.outside position) e) in
  let call func argument = Application.call scope position span (Pending func) [ Pending argument ] in
  let unsupported construct = Scope.unsupported scope span construct ~given:(Scope.values scope operands) in
  match (p.description.prim_name, operands) with
  | "%sequand", [ left; right ] -> Condition.lower scope left ~yes:(continue right) ~no:(constant false)
  | "%sequor", [ left; right ] -> Condition.lower scope left ~yes:(constant true) ~no:(continue right)
  | "%apply", [ func; argument ] | "%revapply", [ argument; func ] -> call func argument
  | ("%raise" | "%reraise" | "%raise_notrace" | "%raise_with_backtrace"), _ ->
      ignore (Scope.values scope operands);
      Builder.raise_ ()
  | "%lazy_force", [ suspension ] -> Scope.force scope span (Scope.value scope suspension)
  | "%field0", [ operand ] -> field scope span p operand 0 ~result
  | "%field1", [ operand ] -> field scope span p operand 1 ~result
  | ("%send" | "%sendself" | "%sendcache"), _ -> unsupported Method_call
  | ("%reperform" | "%resume" | "%runstack"), _ -> unsupported Effect
  | "caml_domain_spawn", _ -> unsupported Domain
  | _ ->
      let var = compute scope span p operands in
      let box = Footprint.result_box scope.tables p.description ~result in
      Scope.allocate scope span box;
      (* An element of a generic array is boxed once, by the test for a float array. *)
      if not (String.starts_with ~prefix:"%array" p.description.prim_name) then var.box <- box;
      var

let stub scope ~title span p ty =
  let rec split arity ty =
    match Compat.type_desc ty with
    | _ when arity = 0 -> ([], ty)
    | Tarrow (_, domain, range, _) ->
        let domains, result = split (arity - 1) range in
        (domain :: domains, result)
    | Tpoly (body, _) -> split arity body
    | _ -> (List.init arity (fun _ -> Btype.newgenvar ()), Btype.newgenvar ())
  in
  let domains, result = split p.description.prim_arity ty in
  let body vars =
    let ids = List.map (fun _ -> Ident.create_local "*operand*") vars in
    let scope = List.fold_left2 (fun scope id var -> Scope.bind scope id None var) scope ids vars in
    apply scope Tail span p (List.map2 (Syntax.variable span) ids domains) ~result
  in
  let kind : Code.kind = if domains = [] then Value else Function in
  { (Functions.synthetic scope kind ~title span (List.map Option.some domains) body) with result = Some result }
