open Typedtree

let environment (scope : Scope.t) ~own expressions =
  let held = Ident.Tbl.create 8 in
  let mention ?ty path =
    let note id =
      let copy = if Option.is_some (Tables.copy scope.tables id) then 1 else 0 in
      match Ident.Map.find_opt id scope.locals with
      | Some var ->
          let box = Option.fold ty ~none:0 ~some:(Shapes.box_words scope.tables) in
          Ident.Tbl.replace held id (1 + copy + max box var.box)
      | None -> if Tables.is_captured scope.tables id then Ident.Tbl.replace held id (1 + copy)
    in
    List.iter note (Path.heads path)
  in
  let constructor (c : Compat.constructor_description) =
    match c.cstr_tag with Cstr_extension (path, _) -> mention path | _ -> ()
  in
  let default = Tast_iterator.default_iterator in
  let expr iterator e =
    (match e.exp_desc with
    | Texp_ident (_, _, { val_kind = Val_prim _; _ }) -> ()
    | Texp_ident (path, _, _) -> mention path ~ty:e.exp_type
    | Texp_new (path, _, _) | Texp_extension_constructor (_, path) -> mention path
    | Texp_construct (_, c, _) -> constructor c
    (* The object, and the position of the variable or the method in it. *)
    | Texp_instvar _ | Texp_setinstvar _ | Texp_send _ -> Ident.Tbl.replace held (Ident.create_local "member") 2
    (* The tables of its class, which are made once, outside the outermost function. *)
    | Texp_object _ -> Ident.Tbl.replace held (Ident.create_local "tables") 1
    | Texp_letop { let_; ands; _ } -> List.iter (fun operator -> mention operator.bop_op_path) (let_ :: ands)
    | _ -> ());
    default.expr iterator e
  in
  let pat : type k. Tast_iterator.iterator -> k general_pattern -> unit =
   fun iterator p ->
    (match p.pat_desc with Tpat_construct (_, c, _, _) -> constructor c | _ -> ());
    default.pat iterator p
  in
  let module_expr iterator m =
    (match m.mod_desc with Tmod_ident (path, _) -> mention path | _ -> ());
    default.module_expr iterator m
  in
  let class_declaration iterator c =
    Ident.Tbl.replace held c.ci_id_class 1;
    default.class_declaration iterator c
  in
  let iterator = { default with expr; pat; module_expr; class_declaration; typ = (fun _ _ -> ()) } in
  List.iter (iterator.expr iterator) expressions;
  List.iter (Ident.Tbl.remove held) own;
  Ident.Tbl.fold (fun _ words total -> total + words) held 0

(* Each function has a header, a code pointer and its arity, and a second pointer unless it takes one argument. *)
let closure ~arities ~environment =
  if environment = 0 then 0
  else List.fold_left (fun total arity -> total + if arity = 1 then 3 else 4) environment arities

(* A call of an unknown function passes them one at a time, and each closure holds one argument and the closure before. *)
let partial_application ~arguments = arguments * closure ~arities:[ 2 ] ~environment:2

let rec coercion = function
  | Tcoerce_none | Tcoerce_primitive _ -> 0
  | Tcoerce_alias (_, _, inner) -> coercion inner
  | Tcoerce_functor _ -> closure ~arities:[ 2 ] ~environment:1
  | Tcoerce_structure (fields, _) -> List.fold_left (fun total (_, field) -> total + 1 + coercion field) 1 fields

(* A function that is small enough to be inlined by default builds at most one block, of about this many fields. *)
let most_inlined_uses = 6

let reboxing tables ~declared argument =
  match (argument.exp_desc, Option.map (Shapes.box_words tables) declared) with
  | Texp_constant _, _ -> 0
  | _, (Some 0 | None) -> most_inlined_uses * Shapes.box_words tables argument.exp_type
  | _ -> 0

let has_prefix name = List.exists (fun prefix -> String.starts_with ~prefix name)
let has_suffix name = List.exists (fun suffix -> String.ends_with ~suffix name)
let is_float_arithmetic name =
  List.mem name [ "%negfloat"; "%absfloat"; "%addfloat"; "%subfloat"; "%mulfloat"; "%divfloat" ]
let is_boxed_arithmetic name = has_prefix name [ "%int32_"; "%int64_"; "%nativeint_"; "%bswap_" ]

let result_box tables (p : Primitive.description) ~result =
  match (p.prim_native_repr_res, p.prim_name) with
  | Unboxed_float, _ -> Shapes.float_words
  | Unboxed_integer _, _ -> Shapes.boxed_integer_words
  | _, ("%floatofint" | "%floatarray_safe_get" | "%floatarray_unsafe_get" | "%obj_field") -> Shapes.float_words
  | _, ("%array_safe_get" | "%array_unsafe_get") -> if Shapes.may_be_float tables result then Shapes.float_words else 0
  | _, name when is_float_arithmetic name -> Shapes.float_words
  | _, name when is_boxed_arithmetic name -> if has_suffix name [ "_to_int" ] then 0 else Shapes.boxed_integer_words
  | _, name when has_prefix name [ "%caml_" ] && has_suffix name [ "get32"; "get32u"; "get64"; "get64u" ] ->
      Shapes.boxed_integer_words
  (* No element of a big array is larger than a boxed integer: a complex number has the same size. *)
  | _, name when has_prefix name [ "%caml_ba_ref"; "%caml_ba_unsafe_ref" ] ->
      if Shapes.is_integer tables result then 0 else Shapes.boxed_integer_words
  | _ -> 0

let primitive_block (p : Primitive.description) =
  match p.prim_name with
  | "%makemutable" | "%makeblock" -> 1 + p.prim_arity
  | name when has_prefix name [ "%loc_" ] && p.prim_arity = 1 -> 3
  | _ -> 0

let unboxed_operands (p : Primitive.description) =
  let computes = is_float_arithmetic p.prim_name || is_boxed_arithmetic p.prim_name || p.prim_name = "%intoffloat" in
  List.map
    (function Primitive.Unboxed_float | Unboxed_integer _ -> true | _ -> computes)
    p.prim_native_repr_args

let needs_own_closure definitions =
  let callee_of path = List.find_opt (fun (id, _) -> Path.same path (Pident id)) definitions in
  let is_exact (f : Compat.func) arguments =
    let given = List.filter_map snd (Compat.arguments arguments) in
    let is_spread = match given with { exp_desc = Texp_tuple _; _ } :: _ -> true | _ -> false in
    List.length given >= Parameters.arity f
    && List.compare_lengths given arguments = 0
    && (Parameters.machine_arity f = Parameters.arity f || is_spread)
  in
  let default = Tast_iterator.default_iterator in
  let rec search ~is_nested iterator e =
    match e.exp_desc with
    | Texp_apply ({ exp_desc = Texp_ident (path, _, _); _ }, arguments)
      when (not is_nested) && match callee_of path with Some (_, Some f) -> is_exact f arguments | _ -> false ->
        List.iter (search ~is_nested iterator) (List.filter_map snd (Compat.arguments arguments))
    | Texp_ident (path, _, _) when Option.is_some (callee_of path) -> raise_notrace Exit
    | Texp_letop { let_; ands; _ } when List.exists (fun op -> Option.is_some (callee_of op.bop_op_path)) (let_ :: ands) ->
        raise_notrace Exit
    | Texp_function _ | Texp_lazy _ | Texp_letop _ | Texp_object _ | Texp_letmodule _ | Texp_pack _ ->
        default.expr { default with expr = search ~is_nested:true } e
    | _ -> default.expr iterator e
  in
  let iterator = { default with expr = search ~is_nested:false } in
  let step : Compat.step -> unit = function
    | Parameter _ -> ()
    | Defaulted (_, _, e) -> search ~is_nested:true { default with expr = search ~is_nested:true } e
    | Let bindings -> List.iter (iterator.value_binding iterator) bindings
  in
  let visit = function
    | _, None -> raise_notrace Exit
    | _, Some ({ steps; body } : Compat.func) -> (
        List.iter step steps;
        match body with Body e -> iterator.expr iterator e | Cases (_, cases, _) -> List.iter (iterator.case iterator) cases)
  in
  match List.iter visit definitions with () -> false | exception Exit -> true

let hides_functions bindings =
  let found _ _ = raise_notrace Exit in
  let iterator = { Tast_iterator.default_iterator with class_structure = found; class_declaration = found } in
  let visit { vb_expr; _ } = if Option.is_none (Parameters.view vb_expr) then raise_notrace Exit else iterator.expr iterator vb_expr in
  match List.iter visit bindings with () -> false | exception Exit -> true
