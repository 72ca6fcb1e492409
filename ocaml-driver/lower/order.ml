open Typedtree

type operand = { inert : bool; evaluate : Scope.t -> Code.var }

let most_copies = 64

let is_control = function
  | "%apply" | "%revapply" | "%lazy_force" | "%raise" | "%reraise" | "%raise_notrace" | "%raise_with_backtrace" -> true
  | name -> not (String.starts_with ~prefix:"%" name)

let rec is_inert e =
  (not (Ticks.marks e))
  &&
  match (e.exp_desc, Syntax.primitive e) with
  | (Texp_ident _ | Texp_constant _ | Texp_function _ | Texp_lazy _), _ -> true
  | Texp_field (record, _, _), _ -> is_inert record
  | Texp_tuple parts, _ -> List.for_all is_inert (Compat.components parts)
  | Texp_construct (_, _, parts), _ -> List.for_all is_inert parts
  | Texp_record { fields; extended_expression = None; _ }, _ -> List.for_all is_inert (Syntax.given_fields fields)
  | _, Some (name, operands) -> (not (is_control name)) && List.for_all is_inert operands
  | _, None -> false

let rec permutations = function
  | [] -> [ [] ]
  | items ->
      List.concat_map (fun first -> List.map (List.cons first) (permutations (List.filter (( != ) first) items))) items

let any (scope : Scope.t) span operands finish =
  let inert, active = List.partition (fun operand -> operand.inert) operands in
  let in_order scope order =
    let values = Scope.from_left (fun operand -> (operand, operand.evaluate scope)) (inert @ order) in
    finish scope (List.map (fun operand -> List.assq operand values) operands)
  in
  let multiply (copies, factor) _ = (min (copies * factor) (most_copies + 1), factor + 1) in
  let copies, _ = List.fold_left multiply (scope.copies, 1) active in
  match active with
  | [] | [ _ ] -> in_order scope active
  | _ when copies > most_copies ->
      ignore (Scope.unsupported scope span Too_many_orders);
      in_order scope active
  | _ ->
      let branch order = Scope.block scope (fun () -> in_order { scope with copies } order) in
      Scope.emit scope span (Choice (Scope.from_left branch (permutations active)))
