open Typedtree

let is_closed (scope : Scope.t) m =
  let default = Tast_iterator.default_iterator in
  let uses path = if List.exists (fun id -> Ident.Map.mem id scope.locals) (Path.heads path) then raise_notrace Exit in
  let expr iterator e =
    (match e.exp_desc with
    | Texp_ident (path, _, _) | Texp_new (path, _, _) | Texp_instvar (path, _, _) -> uses path
    | Texp_letop { let_; ands; _ } -> List.iter (fun operator -> uses operator.bop_op_path) (let_ :: ands)
    | _ -> ());
    default.expr iterator e
  in
  let module_expr iterator m =
    (match m.mod_desc with Tmod_ident (path, _) -> uses path | _ -> ());
    default.module_expr iterator m
  in
  match module_expr { default with expr; module_expr } m with () -> true | exception Exit -> false

let is_evaluated { vb_expr = e; vb_pat; _ } =
  Option.is_some (Compat.binding vb_pat)
  && match e.exp_desc with Texp_ident _ | Texp_constant _ -> not (Ticks.marks e) | _ -> Option.is_some (Parameters.view e)

let rec computes_nothing m =
  let is_inert { str_desc; _ } =
    match str_desc with
    | Tstr_value (_, bindings) -> List.for_all is_evaluated bindings
    | Tstr_include { incl_mod = inner; _ } | Tstr_module { mb_expr = inner; _ } | Tstr_open { open_expr = inner; _ } ->
        computes_nothing inner
    | Tstr_type _ | Tstr_modtype _ | Tstr_class_type _ | Tstr_primitive _ | Tstr_attribute _ | Tstr_exception _ -> true
    | _ -> false
  in
  match m.mod_desc with
  | Tmod_ident _ | Tmod_functor _ -> true
  | Tmod_constraint (inner, _, _, _) -> computes_nothing inner
  | Tmod_structure { str_items; _ } -> List.for_all is_inert str_items
  | _ -> false

let rec only_applies m =
  match (m.mod_desc, Compat.functor_application m) with
  | Tmod_constraint (inner, _, _, _), _ -> only_applies inner
  | _, Some (func, argument) -> only_applies func && Option.fold argument ~none:true ~some:only_applies
  | _, None -> computes_nothing m

let is_possible scope m = only_applies m && is_closed scope m
