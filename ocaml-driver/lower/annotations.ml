type carrier = Value of Tables.binder option | Module

let payload : Parsetree.payload -> Json.t = function
  | PStr [ { pstr_desc = Pstr_eval (e, _); _ } ] -> (
      match Compat.literal e with Some (Quoted text) -> String text | _ -> Null)
  | _ -> Null

let collect ~owner carrier attributes =
  let binder : Json.t = match carrier with Value (Some binder) -> Int (binder :> int) | _ -> Null in
  let describe ({ attr_name = { txt = name; _ }; attr_payload; attr_loc } : Parsetree.attribute) : Json.t option =
    if name = "bounds" || String.starts_with ~prefix:"bounds." name then
      Some (List [ String owner; binder; Bool (carrier = Module); String name; payload attr_payload; Json.span attr_loc ])
    else None
  in
  List.filter_map describe attributes

let qualify prefix name = if prefix = "" then name else prefix ^ "." ^ name
