type t = { lines : Lines.t; taken : (Location.t, unit) Hashtbl.t; mutable found : Json.t list }
type carrier = Value of int option | Module

let create lines = { lines; taken = Hashtbl.create 8; found = [] }

let payload : Parsetree.payload -> Json.t = function
  | PStr [ { pstr_desc = Pstr_eval (e, _); _ } ] -> (
      match Compat.literal e with Some (Quoted text) -> String text | _ -> Null)
  | _ -> Null

let may_be_ours name = name = "bounds" || (String.contains name '.' && Char.lowercase_ascii name.[0] = 'b')

let add_with_call t ~owner ~target ~call carrier =
  let binder = match carrier with Value binder -> Json.option Json.int binder | Module -> Null in
  List.iter @@ fun ({ attr_name = { txt = name; _ }; attr_payload; attr_loc } : Parsetree.attribute) ->
  if may_be_ours name then begin
    Hashtbl.replace t.taken attr_loc ();
    let on_module = Json.Bool (carrier = Module) and span = Lines.span t.lines attr_loc in
    let target = Json.option (Lines.span t.lines) target and call = Json.option (Lines.span t.lines) call in
    t.found <-
      List [ String owner; binder; on_module; String name; payload attr_payload; span; target; call ] :: t.found
  end

let add t ~owner ~target carrier = add_with_call t ~owner ~target ~call:None carrier

let add_rest t ?target ?call = function
  | [] -> ()
  | attributes ->
      let is_new (attribute : Parsetree.attribute) = not (Hashtbl.mem t.taken attribute.attr_loc) in
      let target (attribute : Parsetree.attribute) = Some (Option.value target ~default:attribute.attr_loc) in
      let add_one a = add_with_call t ~owner:"?" ~target:(target a) ~call (Value None) [ a ] in
      List.iter add_one (List.filter is_new attributes)

let of_expression (e : Typedtree.expression) = List.concat_map (fun (_, _, more) -> more) e.exp_extra @ e.exp_attributes
let of_pattern (p : _ Typedtree.pattern_data) = List.concat_map (fun (_, _, more) -> more) p.pat_extra @ p.pat_attributes

let short attributes =
  let is_short (attribute : Parsetree.attribute) = attribute.attr_name.txt = "bounds.short" in
  Option.map (fun (attribute : Parsetree.attribute) -> attribute.attr_loc) (List.find_opt is_short attributes)

(* The function of an application, also one that [|>] or [@@] applies. *)
let callee (e : Typedtree.expression) =
  match e.exp_desc with
  | Texp_apply (func, arguments) -> (
      match (func.exp_desc, List.filter_map snd (Compat.arguments arguments)) with
      | Texp_ident (_, _, { val_kind = Val_prim { prim_name = "%revapply"; _ }; _ }), [ _; applied ]
      | Texp_ident (_, _, { val_kind = Val_prim { prim_name = "%apply"; _ }; _ }), [ applied; _ ] -> Some applied
      | _ -> Some func)
  | _ -> None

let add_rest_of_structure t structure =
  let open Typedtree in
  let default = Tast_iterator.default_iterator in
  let visit descend carried iterator node =
    let target, attributes = carried node in
    add_rest t ~target attributes;
    descend iterator node
  in
  let is_not_tick (attribute : attribute) = attribute.attr_name.txt <> "bounds.tick" in
  let of_expression e = List.filter is_not_tick (of_expression e) in
  let expr iterator e =
    Option.iter (fun func -> add_rest t ~target:func.exp_loc ~call:e.exp_loc (of_expression func)) (callee e);
    visit default.expr (fun e -> (e.exp_loc, of_expression e)) iterator e
  in
  let iterator =
    {
      default with
      expr;
      pat = (fun iterator -> visit default.pat (fun p -> (p.pat_loc, of_pattern p)) iterator);
      typ = visit default.typ (fun ty -> (ty.ctyp_loc, ty.ctyp_attributes));
      value_binding = visit default.value_binding (fun b -> (b.vb_loc, b.vb_attributes));
      value_description = visit default.value_description (fun v -> (v.val_loc, v.val_attributes));
      type_declaration = visit default.type_declaration (fun d -> (d.typ_loc, d.typ_attributes));
      module_expr = visit default.module_expr (fun m -> (m.mod_loc, m.mod_attributes));
      module_declaration = visit default.module_declaration (fun m -> (m.md_loc, m.md_attributes));
      module_type_declaration = visit default.module_type_declaration (fun m -> (m.mtd_loc, m.mtd_attributes));
      class_declaration = visit default.class_declaration (fun c -> (c.ci_loc, c.ci_attributes));
      class_field = visit default.class_field (fun field -> (field.cf_loc, field.cf_attributes));
      structure_item =
        visit default.structure_item (fun item ->
            match item.str_desc with
            | Tstr_attribute attribute -> (item.str_loc, [ attribute ])
            | Tstr_eval (_, attributes) | Tstr_include { incl_attributes = attributes; _ } -> (item.str_loc, attributes)
            | _ -> (item.str_loc, []));
      signature_item =
        visit default.signature_item (fun item ->
            (item.sig_loc, match item.sig_desc with Tsig_attribute attribute -> [ attribute ] | _ -> []));
    }
  in
  iterator.structure iterator structure

let add_rest_of_signature t signature =
  let iterator = { Ast_iterator.default_iterator with attribute = (fun _ attribute -> add_rest t [ attribute ]) } in
  iterator.signature iterator signature

let to_json t = Json.List (List.rev t.found)
let qualify prefix name = if prefix = "" then name else prefix ^ "." ^ name
