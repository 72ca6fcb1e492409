let arity (c : Compat.constructor_description) =
  match c.cstr_inlined with Some { type_kind = Type_record (labels, _); _ } -> List.length labels | _ -> c.cstr_arity

let of_description tables (c : Compat.constructor_description) =
  let owner = match c.cstr_tag with Cstr_extension _ -> Tables.Extension | _ -> Type_lowering.owner tables c.cstr_res in
  Tables.constructor tables owner c.cstr_name ~arity:(arity c) ~generalized:c.cstr_generalized

let of_label tables (label : Compat.label_description) =
  let arity = Array.length label.lbl_all in
  let path = match Compat.type_desc label.lbl_res with Tconstr (path, _, _) -> Some (Compat.path path) | _ -> None in
  match (label.lbl_repres, path) with
  | Record_extension path, _ -> Tables.constructor tables Extension (Path.last path) ~arity
  | (Record_inlined _ | Record_unboxed true), Some (Dot (variant, name)) ->
      Tables.constructor tables (Type (Tables.path tables variant)) name ~arity
  | _ -> Tables.constructor tables (Type_lowering.owner tables label.lbl_res) "" ~arity

let of_tag tables ty tag ~arity = Tables.constructor tables (Type_lowering.owner tables ty) ("`" ^ tag) ~arity
