open Types

type key = Declared of Path.t | Row of type_expr

type t = {
  implementation : string -> signature option;
  variables : int Compat.Type_table.t;
  mutable known : (key * int) list;
  mutable written : (int * Json.t) list;
  mutable sealed : (Path.t * Path.t) list;
  mutable is_hidden : bool;  (** Inside what an interface hides, which is only ever read. *)
}

let create ~implementation =
  { implementation; variables = Compat.Type_table.create 16; known = []; written = []; sealed = []; is_hidden = false }

let declarations t = Json.List (List.map snd (List.sort (fun (a, _) (b, _) -> Int.compare a b) t.written))

let take_sealed t =
  let sealed = List.rev t.sealed in
  t.sealed <- [];
  sealed

let opaque = Json.String "opaque"
let field ?name ?(is_mutable = false) ty = Json.List [ Json.option Json.string name; Bool is_mutable; ty ]
let case ?(layout = "tagged") name tag fields = Json.List [ String name; Int tag; List fields; String layout ]
let named index arguments = Json.Variant ("named", List [ Int index; List arguments ])
let expanded env ty = Compat.type_desc (Ctype.expand_head env ty)

let head env ty =
  match expanded env ty with Tconstr (path, _, _) -> Some (Env.normalize_type_path None env path) | _ -> None

let rec arrows env ty =
  match expanded env ty with
  | Tarrow (label, parameter, result, _) ->
      let rest, result = arrows env result in
      ((label, parameter) :: rest, result)
  | Tpoly (inner, []) -> arrows env inner
  | _ -> ([], ty)

(* The index comes first, so that [describe] can refer to it. *)
let declare t key describe =
  let same (other, _) =
    match (key, other) with
    | Declared a, Declared b -> Path.same a b
    | Row a, Row b -> Compat.same_type a b
    | _ -> false
  in
  match List.find_opt same t.known with
  | Some (_, index) -> index
  | None ->
      let index = List.length t.known in
      t.known <- (key, index) :: t.known;
      let described = describe () in
      t.written <- (index, described) :: t.written;
      index

let declaration ~name ?qualifier ?manifest cases =
  Json.List [ String name; List cases; Json.option Json.string qualifier; Json.option Fun.id manifest ]

(* The types that are made by a rule of their own. *)
let special path arguments : Json.t option =
  match (Path.name path, arguments) with
  | (("int" | "char" | "float" | "string" | "bytes") as name), [] -> Some (String name)
  | (("int32" | "int64" | "nativeint") as name), [] -> Some (Variant ("boxed", String name))
  | "exn", [] -> Some (String "exception")
  | "array", [ element ] -> Some (Variant ("array", element))
  | "list", [ element ] -> Some (Variant ("list", element))
  | "lazy_t", [ content ] -> Some (Variant ("lazy", content))
  | "Stdlib__Format.formatter", [] -> Some (String "formatter")
  | "Stdlib__Lexing.lexbuf", [] -> Some (String "lexbuf")
  | "Stdlib.in_channel", [] -> Some (String "channel")
  | "Stdlib.out_channel", [] -> Some (String "output")
  | _ -> None

let rec with_root root path : Path.t =
  match Compat.path path with
  | Root _ -> root
  | Dot (parent, name) -> Pdot (with_root root parent, name)
  | Applied (functor_, argument) -> Papply (with_root root functor_, argument)

let rec root path = match Compat.path path with Root id -> id | Dot (inner, _) | Applied (inner, _) -> root inner

(* The same type, as its unit's own code sees it. *)
let revealed t env path =
  let reveal signature =
    let id = Ident.create_local "Implementation" in
    let env = Env.add_module id Mp_present (Mty_signature signature) env and path = with_root (Pident id) path in
    try Some (env, path, Env.find_type path env) with Not_found -> None
  in
  if Ident.persistent (root path) then Option.bind (t.implementation (Ident.name (root path))) reveal else None

let is_plain constructor = constructor.cd_res = None

let is_open declared =
  match declared.type_kind with
  | Type_variant (constructors, _) -> declared.type_private = Public && List.for_all is_plain constructors
  | Type_record _ -> declared.type_private = Public
  | _ -> false

let variable t ty =
  if not (Compat.Type_table.mem t.variables ty) then Compat.Type_table.add t.variables ty (Compat.Type_table.length t.variables);
  Json.Variant ("variable", Int (Compat.Type_table.find t.variables ty))

let rec position ty = function
  | [] -> None
  | first :: rest -> if Compat.same_type first ty then Some 0 else Option.map succ (position ty rest)

(* The modules that name a type on the way through its abbreviations, the nearest first. *)
let rec namings env ty =
  match Compat.type_desc ty with
  | Tconstr (path, _, _) -> (
      match Env.find_type_expansion path env with
      | _, body, _ -> path :: namings env body
      | exception Not_found -> [ path ])
  | _ -> []

(* [parameters] are those of the declaration that the type stands in. *)
let rec ty t env parameters written : Json.t =
  let inner = ty t env parameters and full = Ctype.expand_head env written in
  match (Compat.type_desc full, Compat.type_desc written) with
  | Tvar _, _ -> Option.fold (position full parameters) ~none:(variable t full) ~some:(fun at -> Variant ("parameter", Int at))
  | Tpoly (body, []), _ -> inner body
  | Tarrow (label, argument, result, _), _ -> (
      match (Option.map (fun path -> Path.name path) (head env result), expanded env result) with
      | Some "Stdlib__Seq.node", Tconstr (_, [ element ], _) when head env argument = Some Predef.path_unit ->
          Variant ("sequence", inner element)
      | _ -> Variant ("arrow", List [ labelled label (inner argument); inner result ]))
  | Ttuple parts, _ when Compat.has_labels parts -> opaque
  | Ttuple parts, _ -> Variant ("tuple", Json.list inner (Compat.components parts))
  | Tvariant _, Tconstr (path, arguments, _) ->
      let own = (Env.find_type path env).type_params in
      named (declare t (Declared path) (fun () -> tags t env own (Ctype.newconstr path own))) (List.map inner arguments)
  | Tvariant _, _ -> named (declare t (Row full) (fun () -> tags t env parameters full)) (List.map inner parameters)
  | Tconstr (path, arguments, _), _ -> (
      let path = Env.normalize_type_path None env path and arguments = List.map inner arguments in
      match (special path arguments, Env.find_type path env) with
      | Some known, _ -> known
      | None, declared -> named (constructed t env path declared ~names:(namings env written)) arguments
      | exception Not_found -> opaque)
  | _ -> opaque

and labelled (label : Asttypes.arg_label) described : Json.t =
  match label with
  | Nolabel -> described
  | Labelled name -> Variant ("labelled", List [ String ("~" ^ name); described ])
  | Optional name -> Variant ("labelled", List [ String ("?" ^ name); described ])

and tags t env parameters row =
  let tag (name, argument) =
    let fields = List.map (fun argument -> field (ty t env parameters argument)) (Option.to_list argument) in
    case ~layout:"hashed" ("`" ^ name) (Btype.hash_variant name) fields
  in
  declaration ~name:"" ~qualifier:"" (match expanded env row with Tvariant row -> List.map tag (Compat.row_tags row) | _ -> [])

and cases t env declared =
  let inner = ty t env declared.type_params in
  let label l = field ~name:(Ident.name l.ld_id) ~is_mutable:(l.ld_mutable <> Immutable) (inner l.ld_type) in
  match declared.type_kind with
  | Type_record (labels, representation) ->
      let layout = match representation with Record_float -> "floats" | Record_unboxed _ -> "unboxed" | _ -> "tagged" in
      [ case ~layout "" 0 (List.map label labels) ]
  | Type_variant (constructors, representation) when List.for_all is_plain constructors ->
      let constants = ref (-1) and blocks = ref (-1) in
      let constructor c =
        let fields =
          match c.cd_args with
          | Cstr_tuple types -> List.map (fun argument -> field (inner argument)) types
          | Cstr_record labels -> List.map label labels
        in
        let tag = if fields = [] then constants else blocks in
        incr tag;
        case ~layout:(if representation = Variant_regular then "tagged" else "unboxed") (Ident.name c.cd_id) !tag fields
      in
      List.map constructor constructors
  | _ -> []

(* A type that is written again under another name has its constructors there too. *)
and constructed t env path declared ~names =
  let has_constructors name = try is_open (Env.find_type name env) with Not_found -> false in
  let qualifier = List.find_map (Naming.qualifier env) (List.filter has_constructors names) in
  let parent name = match Compat.path name with Dot (parent, _) -> Some (path, parent) | _ -> None in
  if qualifier = None && not t.is_hidden then t.sealed <- List.rev_append (List.filter_map parent names) t.sealed;
  declare t (Declared path) @@ fun () ->
  match qualifier with
  | Some qualifier -> declaration ~name:(Path.last path) ~qualifier (cases t env declared)
  | None ->
      let was_hidden = t.is_hidden in
      t.is_hidden <- true;
      let manifest =
        match (declared.type_manifest, revealed t env path) with
        | Some manifest, _ -> Some (ty t env declared.type_params manifest)
        | None, Some (env, path, own) -> Some (ty t env own.type_params (Ctype.newconstr path own.type_params))
        | None, None -> None
      in
      let cases = if manifest = None then cases t env declared else [] in
      t.is_hidden <- was_hidden;
      declaration ~name:(Path.last path) ?manifest cases

let ty t env = ty t env []
let parameter t env (label, written) = labelled label (ty t env written)
