open Typedtree

type right = Assign | Read | Nothing

exception Escapes

let stays_local id body =
  let right = ref Assign and default = Tast_iterator.default_iterator in
  let is_cell e =
    match e.exp_desc with Texp_ident (Pident other, _, _) -> Ident.same id other && not (Ticks.marks e) | _ -> false
  in
  let limited limit visit =
    let outer = !right in
    right := max outer limit;
    visit ();
    right := outer
  in
  let require needed = if !right > needed then raise_notrace Escapes in
  let has_handler = List.exists (fun case -> Option.is_some (snd (split_pattern case.c_lhs))) in
  let expr (iterator : Tast_iterator.iterator) e =
    let descend limit = limited limit (fun () -> default.expr iterator e) in
    let operand limit e = limited limit (fun () -> iterator.expr iterator e) in
    match (Syntax.primitive e, Compat.expression e) with
    | Some ("%field0", [ cell ]), _ when is_cell cell -> require Read
    | Some (("%incr" | "%decr" | "%setfield0"), cell :: content), _ when is_cell cell ->
        require Assign;
        List.iter (operand Read) content
    | Some (("%sequand" | "%sequor" | "%boolnot"), _), _ -> descend Assign
    | _, Common (Texp_ident (Pident other, _, _)) when Ident.same id other -> raise_notrace Escapes
    | _, Common (Texp_let (Nonrecursive, _, _) | Texp_sequence _ | Texp_ifthenelse _ | Texp_while _ | Texp_for _) ->
        descend Assign
    | _, Common (Texp_open _ | Texp_letmodule _ | Texp_letexception _ | Texp_let (Recursive, _, _)) -> descend Assign
    | _, Match (subject, cases, _) ->
        operand (if has_handler cases then Read else Assign) subject;
        List.iter (iterator.case iterator) cases
    | _, Try (body, cases) ->
        operand Read body;
        List.iter (iterator.case iterator) cases
    | _, Common (Texp_apply (_, arguments))
      when List.exists (fun (_, argument) -> Option.is_none argument) (Compat.arguments arguments) -> descend Nothing
    | _, (Function _ | Effect_handler _ | Common (Texp_lazy _ | Texp_letop _ | Texp_object _)) -> descend Nothing
    | _ -> descend Read
  in
  let module_expr iterator m = limited Nothing (fun () -> default.module_expr iterator m) in
  let iterator = { default with expr; module_expr; typ = (fun _ _ -> ()) } in
  match iterator.expr iterator body with () -> true | exception Escapes -> false

let variable binding ~body =
  match (Compat.binding binding.vb_pat, Syntax.primitive binding.vb_expr) with
  | Some (id, _, None), Some ("%makemutable", [ content ])
    when (not (Ticks.marks binding.vb_expr)) && stays_local id body ->
      Some (id, content)
  | _ -> None

let create (scope : Scope.t) id content =
  let cell = Scope.emit scope content.exp_loc (Cell (Create (Scope.value scope content))) in
  cell.box <- Shapes.box_words scope.tables content.exp_type;
  let scope = Scope.bind scope id (Some content.exp_type) cell in
  { scope with cells = Ident.Set.add id scope.cells }

let access (scope : Scope.t) span name operands =
  match operands with
  | { exp_desc = Texp_ident (Pident id, _, _); _ } :: rest when Ident.Set.mem id scope.cells -> (
      let cell = Ident.Map.find id scope.locals in
      let get () = Scope.emit scope span (Cell (Get cell)) in
      let set content =
        ignore (Scope.emit scope span (Cell (Set (cell, content))));
        Some (Scope.unit scope span)
      in
      let step primitive = set (Scope.builtin scope span primitive [ get (); Scope.emit scope span (Integer 1) ]) in
      match (name, rest) with
      | "%incr", _ -> step "%addint"
      | "%decr", _ -> step "%subint"
      | _, [ content ] -> set (Scope.value scope content)
      | _ ->
          (* A number is held unboxed, and boxed again at each use. *)
          Scope.allocate scope span cell.box;
          Some (get ()))
  | _ -> None

type use = Unused | Mentioned | Assigned

let has_racing_operands id body =
  let default = Tast_iterator.default_iterator and uses = ref [] in
  let is_cell e = match e.exp_desc with Texp_ident (Pident other, _, _) -> Ident.same id other | _ -> false in
  let assigns e =
    match (Syntax.primitive e, e.exp_desc) with
    | Some (("%incr" | "%decr" | "%setfield0"), cell :: _), _ | _, Texp_setfield (cell, _, _, _) -> is_cell cell
    | _ -> false
  in
  (* The order of a callee and its arguments is covered where they are lowered. *)
  let operands e children =
    match (Syntax.primitive e, e.exp_desc) with
    | Some (("%sequand" | "%sequor"), _), _ -> []
    | _, Texp_apply _ -> List.tl (List.rev children)
    | _, (Texp_tuple _ | Texp_construct _ | Texp_record _ | Texp_array _ | Texp_setfield _) -> children
    | _ -> []
  in
  let expr iterator e =
    let siblings = !uses in
    uses := [];
    default.expr iterator e;
    let used = List.filter (( <> ) Unused) (operands e !uses) in
    if List.mem Assigned used && List.compare_length_with used 1 > 0 then raise_notrace Escapes;
    let own = if assigns e then Assigned else if is_cell e then Mentioned else Unused in
    let is_closure = match Compat.expression e with Function _ -> true | _ -> false in
    uses := (if is_closure then Unused else List.fold_left max own !uses) :: siblings
  in
  let iterator = { default with expr; typ = (fun _ _ -> ()) } in
  match iterator.expr iterator body with () -> false | exception Escapes -> true

let doubt (scope : Scope.t) binding ~body =
  let is_new_cell =
    match (Syntax.primitive binding.vb_expr, binding.vb_expr.exp_desc) with
    | Some ("%makemutable", _), _ -> true
    | _, Texp_record { fields = [| (label, _) |]; _ } -> label.lbl_mut <> Immutable
    | _ -> false
  in
  match Compat.binding binding.vb_pat with
  | Some (id, _, _) when is_new_cell && has_racing_operands id body ->
      let lost = Scope.builtin scope binding.vb_loc "%atomic_load" [ Ident.Map.find id scope.locals ] in
      Scope.bind scope id (Some binding.vb_expr.exp_type) lost
  | _ -> scope
