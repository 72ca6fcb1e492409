type role = Listed | Nameless | Included

type t = {
  name : string;
  role : role;
  is_visible : bool;
  binder : Tables.binder;
  name_location : Location.t;
  location : Location.t;
}

let role_name = function Listed -> "Listed" | Nameless -> "Nameless" | Included -> "Included"

let write tables entry signature ~is_complete =
  let parameter (name, ty) = Json.List [ Json.option Json.string name; Int (Type_lowering.lower tables ty :> int) ] in
  let name_span = Tables.span tables entry.name_location and span = Tables.span tables entry.location in
  Tables.add_entry tables
    (List
       [
         String entry.name;
         String (role_name entry.role);
         Bool entry.is_visible;
         Int (entry.binder :> int);
         name_span;
         span;
         Json.list parameter signature;
         Bool is_complete;
       ])

let add tables entry env ?definition ty =
  let { Arrows.parameters; is_complete } = Arrows.of_type tables env ty in
  if not is_complete then Tables.note_missing_interface tables;
  match Parameters.signature ?definition parameters with
  | [] when is_complete -> ()
  (* It may be a function, so a contract must cover it, though a report has nothing to say of it. *)
  | [] -> write tables { entry with role = (if entry.role = Listed then Nameless else entry.role) } [] ~is_complete
  | signature -> write tables entry signature ~is_complete

let add_included tables ~prefix ~is_visible source (declaration : Typedtree.include_declaration) =
  let location = declaration.incl_loc in
  let rec signature ~prefix ~is_visible env source items =
    let env = lazy (Env.add_signature items (Lazy.force env)) in
    let item (item : Types.signature_item) =
      let last = Ident.name (Types.signature_item_id item) in
      let name = Annotations.qualify prefix last and path () = Tables.member tables source last in
      match item with
      | Sig_value (_, { val_kind = Val_reg; val_type; _ }, Exported) ->
          let binder = Tables.binder tables name in
          Tables.define tables binder (Variant ("Alias", Int (path () :> int)));
          let entry = { name; role = Included; is_visible = is_visible last; binder; name_location = location; location } in
          add tables entry env val_type
      | Sig_module (_, _, { md_type; _ }, _, Exported) -> (
          (* [include] turns each submodule into an alias of the original. One that is a unit is not part of it. *)
          let is_unit = match md_type with Mty_alias (Pident id) -> Ident.persistent id | _ -> false in
          match if is_unit then md_type else Env.scrape_alias (Lazy.force env) md_type with
          | Mty_signature inner -> signature ~prefix:name ~is_visible:(fun _ -> is_visible last) env (path ()) inner
          | Mty_alias _ | Mty_ident _ | Mty_functor _ | (exception _) -> ())
      | _ -> ()
    in
    List.iter item items
  in
  signature ~prefix ~is_visible (Tables.environment tables declaration.incl_mod.mod_env) source declaration.incl_type
