(* A builder's own arguments may be abstract in turn. They get builders down to this depth. *)
let builder_depth = 2

(* [origin] is the unit that defines a module, with the names that lead from there. *)
let describe layouts (within : Naming.applied) ~origin:(unit, modules) name : Json.t =
  let env = within.env in
  let parameters, result = Layouts.arrows env (Env.find_value (Pdot (within.path, name)) env).val_type in
  let qualifier = match Naming.qualifier env (Pdot (within.path, name)) with Some found -> found | None -> raise Not_found in
  List
    [
      String (qualifier ^ Naming.value name);
      String unit;
      String (String.concat "." (modules @ [ name ]));
      Json.list Json.string within.definitions;
      Json.list (Layouts.parameter layouts env) parameters;
      Layouts.ty layouts env result;
    ]

(* An operator can have a dot. *)
let rec split name =
  match (name.[0], String.index_opt name '.') with
  | 'A' .. 'Z', Some dot ->
      let modules, value = split (String.sub name (dot + 1) (String.length name - dot - 1)) in
      (String.sub name 0 dot :: modules, value)
  | _ -> ([], name)

let values env path =
  let value : Types.signature_item -> _ = function Sig_value (id, _, _) -> Some (Ident.name id) | _ -> None in
  match Mtype.scrape env (Env.find_module path env).md_type with
  | Mty_signature items -> List.filter_map value items
  | _ | (exception Not_found) -> []

(* Whether it returns the type, alone or as the content of an option or a result, or changes a value of it. *)
let builds env sealed ty =
  let is_sealed ty = Option.fold (Layouts.head env ty) ~none:false ~some:(Path.same sealed) in
  let parameters, result = Layouts.arrows env ty in
  match Compat.type_desc (Ctype.expand_head env result) with
  | _ when is_sealed result -> true
  | Tconstr (path, [], _) when Path.same path Predef.path_unit -> List.exists (fun (_, ty) -> is_sealed ty) parameters
  | Tconstr (path, content :: _, _) -> List.mem (Path.last path) [ "option"; "result" ] && is_sealed content
  | _ -> false

let rec origin_of path =
  match Compat.path path with
  | Root id -> if Ident.persistent id then Some (Ident.name id, []) else None
  | Dot (parent, name) -> Option.map (fun (unit, modules) -> (unit, modules @ [ name ])) (origin_of parent)
  | Applied _ -> None

(* They are sought in each module that names the type, and in that of the function which needs it. *)
let rec builders layouts seen (entry : Naming.applied) ~origin depth =
  let env = entry.env in
  let in_module sealed path =
    let path = Env.normalize_module_path None env path in
    let is_own = Path.same path entry.path in
    let within = if is_own then entry else { entry with path; definitions = [] } in
    let builder origin name =
      let is_wanted = builds env sealed (Env.find_value (Pdot (path, name)) env).val_type in
      if is_wanted && not (Hashtbl.mem seen (origin, name)) then (
        Hashtbl.add seen (origin, name) ();
        Some (describe layouts within ~origin name))
      else None
    in
    match if is_own then Some origin else origin_of path with
    | Some origin -> List.filter_map (builder origin) (values env path)
    | None -> []
  in
  let names (sealed, path) = (Path.name sealed, Path.name path) in
  let wanted = List.sort_uniq (fun a b -> compare (names a) (names b)) (Layouts.take_sealed layouts) in
  if depth = 0 then []
  else
    let found = List.concat_map (fun (sealed, path) -> in_module sealed path @ in_module sealed entry.path) wanted in
    found @ builders layouts seen entry ~origin (depth - 1)

let implementation directories =
  let read unit =
    let files directory = List.map (fun stem -> Filename.concat directory (stem ^ ".cmt")) [ String.uncapitalize_ascii unit; unit ] in
    match Option.map Compiled.read (List.find_opt Sys.file_exists (List.concat_map files directories)) with
    | Some { cmt_annots = Implementation typed; _ } -> Some typed.str_type
    | _ | (exception Refusal.Refused _) -> None
  in
  let known = Hashtbl.create 8 in
  fun unit ->
    if not (Hashtbl.mem known unit) then Hashtbl.add known unit (read unit);
    Hashtbl.find known unit

let functions ~directories ~unit names : Json.t =
  Clflags.include_dirs := List.rev (List.tl directories);
  Clflags.nopervasives := false;
  Compmisc.init_path ~dir:(List.hd directories) ();
  let env = Compmisc.initial_env () and layouts = Layouts.create ~implementation:(implementation directories) in
  let found = ref [] and seen = Hashtbl.create 16 and reached = Hashtbl.create 4 in
  (* A functor is applied once, so that its functions share their types. *)
  let reach modules =
    if not (Hashtbl.mem reached modules) then Hashtbl.add reached modules (Naming.reach env ~unit modules);
    Hashtbl.find reached modules
  in
  let entry name : Json.t =
    let modules, value = split name in
    match reach modules with
    | Error functor_ -> Variant ("InFunctor", String functor_)
    | Ok within ->
        let described = describe layouts within ~origin:(unit, modules) value in
        found := !found @ builders layouts seen within ~origin:(unit, modules) builder_depth;
        Variant ("Exported", described)
  in
  let entries = List.map (fun name -> try entry name with Not_found -> Json.String "Hidden") names in
  List [ Layouts.declarations layouts; List entries; List !found ]
