type t = { parameters : (Asttypes.arg_label * Types.type_expr) list; is_complete : bool }

(* With -rectypes a function can return itself, and then has parameters without end. *)
let most_steps = 1000

(* Rebuilding the environment of a .cmt file is slow, and only a type of a local module needs it. *)
let declaration tables env (path : Path.t) =
  let known = match path with Pident id -> Tables.declaration tables id | _ -> None in
  match known with
  | Some declaration -> declaration
  | None when List.for_all Ident.persistent (Path.heads path) -> Env.find_type path Env.empty
  | None -> Env.find_type path (Lazy.force env)

let expansion tables env path arguments =
  let { Types.type_params; type_manifest; type_kind; _ } = declaration tables env path in
  match (type_kind, type_manifest) with
  | (Type_variant _ | Type_record _ | Type_open), _ | _, None -> None
  | _, Some body -> (
      match Compat.type_desc body with
      | Ttuple _ | Tvariant _ | Tobject _ | Tpackage _ -> None
      | _ when type_params = [] -> Some body
      | _ -> Some (Ctype.apply Env.empty type_params body arguments))

let of_type tables env ty =
  let rec follow ~steps ~seen found ty =
    let finish is_complete = { parameters = List.rev found; is_complete } in
    let next = follow ~steps:(steps + 1) in
    match Compat.type_desc ty with
    | _ when steps > most_steps || List.exists (Compat.same_type ty) seen -> finish true
    | Tarrow (label, domain, range, _) -> next ~seen:(ty :: seen) ((label, domain) :: found) range
    | Tpoly (body, _) -> next ~seen found body
    | Tconstr (Pident id, _, _) when Ident.is_predef id -> finish true
    | Tconstr (path, arguments, _) -> (
        match expansion tables env path arguments with
        | Some expanded -> next ~seen found expanded
        | None -> finish true
        | exception Ctype.Cannot_apply -> finish false
        | exception failure when Tables.is_missing_interface failure -> finish false)
    | _ -> finish true
  in
  follow ~steps:0 ~seen:[] [] ty
