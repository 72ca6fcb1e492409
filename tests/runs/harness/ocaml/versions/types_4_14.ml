let desc = Types.get_desc

let tags row =
  let present (tag, field) =
    match Types.row_field_repr field with
    | Rpresent argument -> Some (tag, Option.to_list argument)
    | Reither (_, arguments, _) -> Some (tag, arguments)
    | Rabsent -> None
  in
  List.filter_map present (Types.row_fields row)

let type_structure env source =
  let typed, _, _, _, _ = Typemod.type_structure env source in
  typed
