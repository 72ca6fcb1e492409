let desc ty = (Btype.repr ty).desc

let tags row =
  let present (tag, field) =
    match Btype.row_field_repr field with
    | Rpresent argument -> Some (tag, Option.to_list argument)
    | Reither (_, arguments, _, _) -> Some (tag, arguments)
    | Rabsent -> None
  in
  List.filter_map present (Btype.row_repr row).row_fields

let type_structure env source =
  let typed, _, _, _ = Typemod.type_structure env source in
  typed
