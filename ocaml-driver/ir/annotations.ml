type t = { lines : Lines.t; taken : (Location.t, unit) Hashtbl.t; mutable found : Json.t list }
type carrier = Value of int option | Module

let create lines = { lines; taken = Hashtbl.create 8; found = [] }

let payload : Parsetree.payload -> Json.t = function
  | PStr [ { pstr_desc = Pstr_eval (e, _); _ } ] -> (
      match Compat.literal e with Some (Quoted text) -> String text | _ -> Null)
  | _ -> Null

let may_be_ours name = name = "bounds" || (String.contains name '.' && Char.lowercase_ascii name.[0] = 'b')

let add t ~owner carrier =
  let binder = match carrier with Value binder -> Json.option Json.int binder | Module -> Null in
  List.iter @@ fun ({ attr_name = { txt = name; _ }; attr_payload; attr_loc } : Parsetree.attribute) ->
  if may_be_ours name then begin
    Hashtbl.replace t.taken attr_loc ();
    let on_module = Json.Bool (carrier = Module) and span = Lines.span t.lines attr_loc in
    t.found <- List [ String owner; binder; on_module; String name; payload attr_payload; span ] :: t.found
  end

let add_rest t = function
  | [] -> ()
  | attributes ->
      let is_new (attribute : Parsetree.attribute) = not (Hashtbl.mem t.taken attribute.attr_loc) in
      add t ~owner:"?" (Value None) (List.filter is_new attributes)

let add_rest_of_structure t structure =
  let open Typedtree in
  let default = Tast_iterator.default_iterator in
  let visit descend attributes iterator node =
    add_rest t (attributes node);
    descend iterator node
  in
  let of_expression e =
    let all = List.concat_map (fun (_, _, attributes) -> attributes) e.exp_extra @ e.exp_attributes in
    List.filter (fun (attribute : attribute) -> attribute.attr_name.txt <> "bounds.tick") all
  in
  let iterator =
    {
      default with
      expr = visit default.expr of_expression;
      pat = (fun iterator -> visit default.pat (fun p -> p.pat_attributes) iterator);
      typ = visit default.typ (fun ty -> ty.ctyp_attributes);
      value_binding = visit default.value_binding (fun b -> b.vb_attributes);
      value_description = visit default.value_description (fun v -> v.val_attributes);
      type_declaration = visit default.type_declaration (fun d -> d.typ_attributes);
      module_expr = visit default.module_expr (fun m -> m.mod_attributes);
      module_declaration = visit default.module_declaration (fun m -> m.md_attributes);
      module_type_declaration = visit default.module_type_declaration (fun m -> m.mtd_attributes);
      class_field = visit default.class_field (fun field -> field.cf_attributes);
      structure_item =
        visit default.structure_item (fun item ->
            match item.str_desc with
            | Tstr_attribute attribute -> [ attribute ]
            | Tstr_eval (_, attributes) | Tstr_include { incl_attributes = attributes; _ } -> attributes
            | _ -> []);
      signature_item =
        visit default.signature_item (fun item ->
            match item.sig_desc with Tsig_attribute attribute -> [ attribute ] | _ -> []);
    }
  in
  iterator.structure iterator structure

let add_rest_of_signature t signature =
  let iterator = { Ast_iterator.default_iterator with attribute = (fun _ attribute -> add_rest t [ attribute ]) } in
  iterator.signature iterator signature

let to_json t = Json.List (List.rev t.found)
let qualify prefix name = if prefix = "" then name else prefix ^ "." ^ name
