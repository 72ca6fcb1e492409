let is_defined (declaration : Types.type_declaration) =
  match declaration.type_kind with
  | Type_variant _ | Type_record _ | Type_open -> true
  | _ -> Option.is_some declaration.type_manifest

(* A functor comes without a declaration: the types of its results depend on its argument. *)
let rec defined_in env (path : Path.t) =
  let item : Types.signature_item -> _ = function
    | Sig_type (id, declaration, _, _) when is_defined declaration ->
        let path = Path.Pdot (path, Ident.name id) in
        [ (path, Some (Env.find_type path env)) ]
    | Sig_module (id, _, _, _, _) -> defined_in env (Pdot (path, Ident.name id))
    | _ -> []
  in
  match Env.scrape_alias env (Env.find_module path env).md_type with
  | Mty_signature items -> List.concat_map item items
  | Mty_functor _ -> [ (path, None) ]
  (* It is abstract, or else its interface is missing, and then this raises. *)
  | Mty_ident name ->
      ignore (Env.find_modtype name env);
      []
  | _ -> raise Not_found

let declare tables env parameter =
  let define (path, declaration) =
    let binder = Tables.binder tables (Path.name path) in
    Option.iter (fun own -> Tables.define tables binder (Type_lowering.declaration tables own)) declaration;
    (Path.name path, binder)
  in
  let root = Path.Pident parameter in
  match defined_in (Lazy.force env) root with
  | types -> List.map define types
  | exception failure when Tables.is_missing_interface failure ->
      Tables.note_missing_interface tables;
      [ define (root, None) ]
