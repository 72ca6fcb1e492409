open Typedtree

let find name = List.find_opt (fun (a : attribute) -> a.attr_name.txt = name || a.attr_name.txt = "ocaml." ^ name)

let declare tables binding id =
  let attributes = binding.vb_attributes @ binding.vb_expr.exp_attributes in
  match (find "tail_mod_cons" attributes, Parameters.view binding.vb_expr) with
  | Some _, Some f when Compat.has_tail_mod_cons ->
      let copy = Ident.rename id in
      Tables.add_copy tables id { copy; arity = Parameters.arity f; tupled = Parameters.is_tupled f };
      Some copy
  | _ -> None

(* [Some true] for [[@tailcall]] on the callee, and [Some false] for [[@tailcall false]]. *)
let request callee =
  let wanted (attribute : attribute) =
    match attribute.attr_payload with
    | PStr [ { pstr_desc = Pstr_eval ({ pexp_desc = Pexp_construct ({ txt; _ }, None); _ }, _); _ } ] ->
        txt <> Lident "false"
    | _ -> true
  in
  Option.map wanted (find "tailcall" callee.exp_attributes)

(* The compiler transforms only exact applications of a function that it holds in a variable. *)
let copy_for (scope : Scope.t) e =
  let is_given tupled = function
    | _, Some { exp_desc = Texp_tuple _; _ } -> true
    | _, argument -> Option.is_some argument && not tupled
  in
  match Syntax.application e with
  | ({ exp_desc = Texp_ident (Pident id, _, _); _ } as callee), arguments
    when request callee <> Some false && (Ident.Map.mem id scope.locals || Tables.is_captured scope.tables id) -> (
      match Tables.copy scope.tables id with
      | Some { copy; arity; tupled } when List.length arguments = arity && List.for_all (is_given tupled) arguments ->
          Some copy
      | _ -> None)
  | _ -> None

(* The calls that produce the expression's value, or a part of it, and can go to a copy. *)
let rec calls scope e =
  let results cases = List.map (fun case -> case.c_rhs) cases in
  let parts =
    match Compat.expression e with
    | Match (_, cases, _) -> results cases
    | Try (body, cases) -> body :: results cases
    | Common (Texp_let (_, _, body) | Texp_sequence (_, body) | Texp_open (_, body)) -> [ body ]
    | Common (Texp_letmodule (_, _, _, _, body) | Texp_letexception (_, body)) -> [ body ]
    | Common (Texp_ifthenelse (_, yes, no)) -> yes :: Option.to_list no
    | Atomic_location record -> [ record ]
    | Common (Texp_tuple parts) -> Compat.components parts
    | Common (Texp_construct (_, _, parts)) -> parts
    | Common (Texp_variant (_, argument)) -> Option.to_list argument
    | Common (Texp_record { representation = Record_float; _ }) -> []
    | Common (Texp_record { fields; _ }) -> Syntax.given_fields fields
    | _ -> []
  in
  if Option.is_some (copy_for scope e) then [ fst (Syntax.application e) ] else List.concat_map (calls scope) parts

let hole scope expressions =
  let is_requested e = List.exists (fun callee -> request callee = Some true) (calls scope e) in
  match List.filter (fun e -> calls scope e <> []) expressions with
  | [ only ] -> Some only
  | several -> List.find_opt is_requested several

let block (scope : Scope.t) (position : Code.position) span ~words expressions build =
  let with_hole hole ~is_last inside =
    let fill scope = Scope.lower scope inside hole in
    let evaluate e scope = if e == hole then fill scope else Scope.value scope e in
    let operand e = { Order.kind = Order.kind e; evaluate = evaluate e } in
    Scope.allocate scope span words;
    if not is_last then Order.any scope span (List.map operand expressions) (fun _ -> build ~words:0)
    else
      let others = List.filter (( != ) hole) expressions in
      Order.any scope span (List.map operand others) @@ fun scope values ->
      let values = (hole, fill scope) :: List.combine others values in
      build ~words:0 (List.map (fun e -> List.assq e values) expressions)
  in
  match (position, match position with Transformed _ -> hole scope expressions | _ -> None) with
  | Transformed { destination; _ }, Some hole when destination || words = 0 -> with_hole hole ~is_last:true position
  (* The direct version may build the outer of two nested blocks in the usual order. *)
  | _, Some hole ->
      with_hole hole ~is_last:(Option.is_some (copy_for scope hole)) (Transformed { destination = true; outer = Inner })
  | _, None -> build ~words (Scope.values scope expressions)

let outside : Code.position -> Code.position = function
  | Transformed { destination; outer } -> if destination then Inner else outer
  | position -> position
