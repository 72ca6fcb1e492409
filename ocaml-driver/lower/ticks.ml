open Typedtree

let is_tick (attribute : attribute) = attribute.attr_name.txt = "bounds.tick"

let marks e =
  List.exists is_tick e.exp_attributes || List.exists (fun (_, _, more) -> List.exists is_tick more) e.exp_extra

let is_natural text = text <> "" && String.for_all (fun c -> c >= '0' && c <= '9') text
let drop count text = String.sub text count (String.length text - count)
let negate amount = if amount.[0] = '-' then drop 1 amount else "-" ^ amount
let largest_exponent = 400

(* Works on the digits, since 0.1 means a tenth and not the nearest float. *)
let scientific mantissa exponent =
  let whole, fraction =
    match String.split_on_char '.' mantissa with [ whole; fraction ] -> (whole, fraction) | _ -> (mantissa, "")
  in
  let digits = whole ^ fraction and shift = exponent - String.length fraction in
  if (not (is_natural digits)) || abs exponent > largest_exponent then None
  else if shift >= 0 then Some (digits ^ String.make shift '0')
  else if exponent = 0 && whole <> "" then Some mantissa
  else Some (digits ^ "/1" ^ String.make (-shift) '0')

let unsigned text =
  match (String.split_on_char '/' text, int_of_string_opt text) with
  | [ above; below ], _ ->
      if is_natural above && is_natural below && String.exists (( <> ) '0') below then Some text else None
  | _, Some n when n >= 0 -> Some (string_of_int n)
  | _ -> (
      match String.split_on_char 'e' (String.lowercase_ascii text) with
      | [ mantissa ] -> scientific mantissa 0
      | [ mantissa; exponent ] -> Option.bind (int_of_string_opt exponent) (scientific mantissa)
      | _ -> None)

let amount text =
  let text = String.concat "" (String.split_on_char '_' (String.trim text)) in
  if String.starts_with ~prefix:"-" text then Option.map negate (unsigned (drop 1 text)) else unsigned text

let of_attribute (attribute : attribute) =
  match attribute.attr_payload with
  | PStr [ { pstr_desc = Pstr_eval (e, _); _ } ] -> (
      match (Compat.literal e, e.pexp_desc) with
      | Some (Number text | Quoted text), _ -> amount text
      | None, Pexp_apply ({ pexp_desc = Pexp_ident { txt = Lident "/"; _ }; _ }, [ (_, above); (_, below) ]) -> (
          match (Compat.literal above, Compat.literal below) with
          | Some (Number above), Some (Number below) -> amount (above ^ "/" ^ below)
          | _ -> None)
      | None, _ -> None)
  | _ -> None

let take e =
  let attributes = List.concat_map (fun (_, _, more) -> more) e.exp_extra @ e.exp_attributes in
  let others = List.filter (fun attribute -> not (is_tick attribute)) e.exp_attributes in
  (List.map of_attribute (List.filter is_tick attributes), { e with exp_attributes = others; exp_extra = [] })

let rec of_argument e =
  match e.exp_desc with
  | _ when marks e -> None
  | Texp_constant (Const_float text) -> amount text
  | Texp_constant (Const_int n) -> Some (string_of_int n)
  | Texp_apply ({ exp_desc = Texp_ident (_, _, { val_kind = Val_prim p; _ }); _ }, given)
    when p.prim_name = "%negfloat" -> (
      match Compat.arguments given with [ (_, Some operand) ] -> Option.map negate (of_argument operand) | _ -> None)
  | _ -> None
