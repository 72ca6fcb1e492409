open Typedtree

type kind = Inert | Reader | Active
type operand = { kind : kind; evaluate : Scope.t -> Code.var }

let most_copies = 64

let kind_of_primitive = function
  | "%apply" | "%revapply" | "%lazy_force" | "%raise" | "%reraise" | "%raise_notrace" | "%raise_with_backtrace" -> Active
  | "%setfield0" | "%incr" | "%decr" -> Active
  | "%field0" -> Reader
  | name -> if String.starts_with ~prefix:"%" name then Inert else Active

let rec kind e =
  match (e.exp_desc, Syntax.primitive e) with
  | _ when Ticks.marks e -> Active
  | (Texp_ident _ | Texp_constant _ | Texp_function _ | Texp_lazy _), _ -> Inert
  | Texp_field (record, _, label), _ -> max (kind record) (if label.lbl_mut = Immutable then Inert else Reader)
  | Texp_tuple parts, _ -> kind_of_all (Compat.components parts)
  | Texp_construct (_, _, parts), _ -> kind_of_all parts
  | Texp_record { fields; extended_expression = None; _ }, _ -> kind_of_all (Syntax.given_fields fields)
  | _, Some (name, operands) -> max (kind_of_primitive name) (kind_of_all operands)
  | _, None -> Active

and kind_of_all expressions = List.fold_left (fun all e -> max all (kind e)) Inert expressions

let rec permutations = function
  | [] -> [ [] ]
  | items ->
      List.concat_map (fun first -> List.map (List.cons first) (permutations (List.filter (( != ) first) items))) items

(* Before each active operand, and at the end. Readers need no order among themselves. *)
let rec placements reader = function
  | [] -> [ [ reader ] ]
  | first :: rest ->
      let later = List.map (List.cons first) (placements reader rest) in
      if first.kind = Active then (reader :: first :: rest) :: later else later

let any (scope : Scope.t) span operands finish =
  let those kind = List.filter (fun operand -> operand.kind = kind) operands in
  let inert = those Inert and readers = those Reader and active = those Active in
  let in_order scope order =
    let values = Scope.from_left (fun operand -> (operand, operand.evaluate scope)) (inert @ order) in
    finish scope (List.map (fun operand -> List.assq operand values) operands)
  in
  let factors = List.mapi (fun index _ -> index + 1) active @ List.map (fun _ -> List.length active + 1) readers in
  let copies = List.fold_left (fun copies factor -> min (copies * factor) (most_copies + 1)) scope.copies factors in
  if List.for_all (( = ) 1) factors then in_order scope (readers @ active)
  else if copies > most_copies then begin
    ignore (Scope.unsupported scope span Too_many_orders);
    in_order scope (readers @ active)
  end
  else
    let orders = List.fold_left (fun all reader -> List.concat_map (placements reader) all) (permutations active) readers in
    let branch order = Scope.block scope (fun () -> in_order { scope with copies } order) in
    Scope.emit scope span (Choice (Scope.from_left branch orders))
