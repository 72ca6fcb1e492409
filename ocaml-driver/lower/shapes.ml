let rec arrows ty =
  match Compat.type_desc ty with
  | Tarrow (label, domain, range, _) -> (label, domain) :: arrows_until_cycle [ ty ] range
  | Tpoly (body, _) -> arrows body
  | _ -> []

(* With -rectypes a function can return itself. *)
and arrows_until_cycle seen ty =
  match Compat.type_desc ty with
  | Tarrow (label, domain, range, _) when not (List.exists (Compat.same_type ty) seen) ->
      (label, domain) :: arrows_until_cycle (ty :: seen) range
  | _ -> []

(* The standard library's second names for the predefined types. *)
let standard_alias path =
  match Syntax.written path with
  | "Int.t" -> Some "int"
  | "Char.t" -> Some "char"
  | "Float.t" -> Some "float"
  | "Int32.t" -> Some "int32"
  | "Int64.t" -> Some "int64"
  | "Nativeint.t" -> Some "nativeint"
  | _ -> None

type head = Predefined of string | Block | Unknown

let rec head tables ty =
  match Compat.type_desc ty with
  | Tpoly (body, _) -> head tables body
  | Tarrow _ | Ttuple _ | Tvariant _ | Tobject _ | Tpackage _ -> Block
  | Tconstr (Pident id, _, _) when Ident.is_predef id -> Predefined (Ident.name id)
  | Tconstr (Pident id, _, _) -> (
      match Tables.declaration tables id with
      | Some { type_kind = Type_record (_, Record_unboxed _) | Type_variant (_, Variant_unboxed); _ } -> Unknown
      | Some { type_kind = Type_record _ | Type_variant _ | Type_open; _ } -> Block
      | Some { type_manifest = Some manifest; _ } -> head tables manifest
      | _ -> Unknown)
  | Tconstr ((Pdot (_, "t") as path), [], _)
    when String.starts_with ~prefix:"Stdlib" (Ident.name (List.hd (Path.heads path))) ->
      Option.fold (standard_alias path) ~none:Unknown ~some:(fun name -> Predefined name)
  | _ -> Unknown

let is_integer tables ty = match head tables ty with Predefined ("int" | "char") -> true | _ -> false
let float_words = 2
let boxed_integer_words = 3

let box_words tables ty =
  match head tables ty with
  | Predefined "float" -> float_words
  | Predefined ("int32" | "int64" | "nativeint") -> boxed_integer_words
  | _ -> 0

let may_be_float tables ty = match head tables ty with Predefined "float" | Unknown -> true | _ -> false
