let longident name = Option.get (Longident.unflatten (String.split_on_char '.' name))
let normal env path = Env.normalize_module_path None env path

let denotes env name path =
  match Env.find_module_by_name (longident name) env with
  | found, _ -> Path.same (normal env found) path
  | exception Not_found -> false

(* Dune calls the module [B] of the library [A] [A__B]. *)
let wrapped unit =
  let rec split at =
    if at + 2 >= String.length unit then None
    else if String.sub unit at 2 = "__" then Some (String.sub unit 0 at, String.sub unit (at + 2) (String.length unit - at - 2))
    else split (at + 1)
  in
  split 1

let rec of_module env path =
  match Compat.path (normal env path) with
  | Root id ->
      let unit = Ident.name id in
      let shorter = Option.fold (wrapped unit) ~none:[] ~some:(fun (library, own) -> [ own; library ^ "." ^ own ]) in
      Some (Option.value (List.find_opt (fun name -> denotes env name (Pident id)) shorter) ~default:unit)
  | Dot (parent, name) -> Option.map (fun parent -> parent ^ "." ^ name) (of_module env parent)
  | Applied _ -> None

let qualifier env path =
  match Compat.path path with
  | Dot (parent, _) -> Option.map (function "Stdlib" -> "" | name -> name ^ ".") (of_module env parent)
  | Root _ -> Some ""
  | Applied _ -> None

let value name =
  let is_infix_word = List.mem name [ "or"; "mod"; "land"; "lor"; "lxor"; "lsl"; "lsr"; "asr" ] in
  let is_word = function 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' | '\'' | '\128' .. '\255' -> true | _ -> false in
  if String.for_all is_word name && not is_infix_word then name else "( " ^ name ^ " )"

type applied = { env : Env.t; path : Path.t; definitions : string list }

let integers name hash =
  let members = [ "type t = int"; "let compare = compare"; "let equal = ( = )"; "let to_string = string_of_int" ] @ hash in
  (name, Printf.sprintf "module %s = struct\n  %s\nend" name (String.concat "\n  " members))

let arguments =
  [
    integers "Int_key" [ "let hash = Hashtbl.hash" ];
    integers "Seeded_int_key" [ "let hash = Hashtbl.seeded_hash"; "let seeded_hash = hash" ];
  ]

let define reached source =
  if List.mem source reached.definitions then reached
  else
    let typed, _ = Compat.type_structure reached.env (Parse.implementation (Lexing.from_string source)) in
    { reached with env = typed.str_final_env; definitions = reached.definitions @ [ source ] }

let rec arity env (ty : Types.module_type) =
  match Mtype.scrape env ty with Mty_functor (_, result) -> 1 + arity env result | _ -> 0

let apply reached ~functor_ ~arity (argument, source) =
  let name = String.map (function '.' -> '_' | other -> other) functor_ ^ "_int" in
  let applications = String.concat "" (List.init arity (fun _ -> " (" ^ argument ^ ")")) in
  match define (define reached source) (Printf.sprintf "module %s = %s%s" name functor_ applications) with
  | defined -> Some { defined with path = fst (Env.find_module_by_name (Lident name) defined.env) }
  | exception (Typemod.Error _ | Includemod.Apply_error _) -> None

let reach env ~unit names =
  let enter reached name =
    let path = normal reached.env (Pdot (reached.path, name)) in
    match (arity reached.env (Env.find_module path reached.env).md_type, of_module reached.env path) with
    | 0, _ -> Ok { reached with path }
    | _, None -> Error name
    | arity, Some functor_ -> Option.to_result ~none:name (List.find_map (apply reached ~functor_ ~arity) arguments)
  in
  let start = { env; path = Pident (Ident.create_persistent unit); definitions = [] } in
  List.fold_left (fun reached name -> Result.bind reached (fun reached -> enter reached name)) (Ok start) names
