open Typedtree

let local_root (scope : Scope.t) path = List.find_map (fun id -> Ident.Map.find_opt id scope.locals) (Path.heads path)

(* The names after the path's root. *)
let rec inside path = match Compat.path path with Dot (outer, name) -> inside outer @ [ name ] | _ -> []

let rec has_application path =
  match Compat.path path with Applied _ -> true | Dot (outer, _) -> has_application outer | Root _ -> false

let member scope span bundle path ~written = Scope.emit scope span (Member { bundle; path; written })

let value (scope : Scope.t) span (path : Path.t) ty =
  match (path, local_root scope path) with
  | Pident _, Some var -> var
  | _, Some held -> (
      match Path.Map.find_opt path scope.members with
      | Some var -> var
      | None -> member scope span held (inside path) ~written:(Syntax.written path))
  | _, None ->
      (* Only a functor's argument is known by its type alone. *)
      let ty = if Option.is_some (Tables.current_functor scope.tables) then Some ty else None in
      Scope.emit scope span (Global { path = Tables.path scope.tables path; written = Syntax.written path; ty })

(* A module that exists at run time, with the variables of those values that are known. *)
type evaluated = Named of Path.t | Held of Code.var * (string * Code.var) list

let exception_words = 3

let exception_ scope (constructor : extension_constructor) =
  Scope.allocate scope constructor.ext_loc exception_words;
  Scope.bind scope constructor.ext_id None (Scope.emit scope constructor.ext_loc Scalar)

let name (scope : Scope.t) id = function
  | Held (var, values) ->
      let add members (name, var) = Path.Map.add (Pdot (Pident id, name)) var members in
      Scope.bind { scope with members = List.fold_left add scope.members values } id None var
  | Named path ->
      Tables.bind scope.tables id (Tables.path scope.tables path);
      Tables.set_captured scope.tables id true;
      scope

(* As a member of a module, so that it is told from a locally abstract type, which has no definition to miss. *)
let local_type (scope : Scope.t) id =
  Tables.bind scope.tables id (Tables.member scope.tables (Tables.hidden scope.tables) (Ident.name id));
  scope

(* [open] and [include] bind each item of a module under a new identifier. *)
let rebind scope span source signature =
  let bind_item (scope : Scope.t) (item : Types.signature_item) =
    let id = Types.signature_item_id item in
    let member held = member scope span held [ Ident.name id ] ~written:(Ident.name id) in
    match (source, item) with
    | Held (_, values), Sig_value _ when List.mem_assoc (Ident.name id) values ->
        Scope.bind scope id None (List.assoc (Ident.name id) values)
    | Held (held, _), (Sig_value _ | Sig_module _ | Sig_typext _) -> Scope.bind scope id None (member held)
    | Held _, Sig_type _ -> local_type scope id
    | Held _, _ -> scope
    | Named path, _ -> name scope id (Named (Pdot (path, Ident.name id)))
  in
  List.fold_left bind_item scope signature

(* The last value of each name, or none if that is an external or a global. *)
let exported (scope : Scope.t) signature =
  let add values : Types.signature_item -> _ = function
    | Sig_value (id, _, Exported) ->
        let others = List.remove_assoc (Ident.name id) values in
        Option.fold (Ident.Map.find_opt id scope.locals) ~none:others ~some:(fun var -> (Ident.name id, var) :: others)
    | _ -> values
  in
  List.fold_left add [] signature

let as_value (scope : Scope.t) span = function
  | Held (var, _) -> var
  | Named path -> Scope.emit scope span (Module (Tables.path scope.tables path))

(* What a structure exports, the last of each name first. One that is missing here is unknown. *)
let members (scope : Scope.t) span signature =
  let member : Types.signature_item -> _ = function
    | Sig_value (id, { val_kind = Val_reg; val_type; _ }, Exported) ->
        Some (Ident.name id, value scope span (Pident id) val_type)
    | Sig_module (id, _, _, _, Exported) ->
        let global () = as_value scope span (Named (Pident id)) in
        Some (Ident.name id, match Ident.Map.find_opt id scope.locals with Some var -> var | None -> global ())
    | _ -> None
  in
  List.filter_map member (List.rev signature)

let hoisted (scope : Scope.t) m =
  let binder = Tables.hoist scope.tables ~owner:scope.owner m and id = Ident.create_local "hoisted" in
  Tables.bind scope.tables id (Tables.local scope.tables binder);
  ignore (Scope.emit scope m.mod_loc (Instantiate binder));
  Named (Pident id)

let rec evaluate (scope : Scope.t) m continue =
  let unsupported construct =
    ignore (pieces scope (fun iterator -> iterator.Tast_iterator.module_expr iterator m));
    continue scope (Held (Scope.unsupported scope m.mod_loc construct, []))
  in
  match m.mod_desc with
  | Tmod_ident (path, _) -> (
      match (local_root scope path, inside path) with
      | None, _ -> continue scope (Named path)
      | Some _, _ when has_application path -> unsupported Local_functor_application
      | Some held, [] -> continue scope (Held (held, []))
      | Some held, names -> continue scope (Held (member scope m.mod_loc held names ~written:(Syntax.written path), [])))
  | Tmod_unpack (e, _) -> continue scope (Held (Scope.value scope e, []))
  | Tmod_constraint (inner, _, _, coercion) ->
      evaluate scope inner @@ fun scope inner ->
      Scope.allocate scope m.mod_loc (Footprint.coercion coercion);
      continue scope inner
  | Tmod_structure { str_items; str_type; _ } ->
      let finish scope =
        Scope.allocate scope m.mod_loc (1 + List.length str_type);
        let bundle = Code.Bundle { members = members scope m.mod_loc str_type; bases = []; fields = None } in
        continue scope (Held (Scope.emit scope m.mod_loc bundle, exported scope str_type))
      in
      List.fold_right (fun first rest scope -> item scope first rest) str_items finish scope
  | _ when Hoisting.is_possible scope m -> continue scope (hoisted scope m)
  | Tmod_functor _ -> unsupported Local_functor
  | _ -> unsupported Local_functor_application

and item scope ({ str_desc; str_loc; _ } as whole) continue =
  let unsupported construct =
    ignore (pieces scope (fun iterator -> iterator.Tast_iterator.structure_item iterator whole));
    ignore (Scope.unsupported scope str_loc construct);
    continue scope
  in
  match str_desc with
  | Tstr_value (Nonrecursive, bindings) -> Functions.let_all scope bindings continue
  | Tstr_value (Recursive, bindings) -> continue (Functions.let_rec scope bindings)
  | Tstr_eval (e, _) ->
      ignore (Scope.value scope e);
      continue scope
  | Tstr_exception e -> continue (exception_ scope e.tyexn_constructor)
  | Tstr_typext extension -> continue (List.fold_left exception_ scope extension.tyext_constructors)
  | Tstr_module binding -> bind scope binding.mb_id binding.mb_expr continue
  | Tstr_open declaration -> open_ scope declaration continue
  | Tstr_include { incl_mod; incl_type; _ } ->
      evaluate scope incl_mod (fun scope source -> continue (rebind scope str_loc source incl_type))
  | Tstr_type (_, declarations) -> continue (List.fold_left local_type scope (List.map (fun d -> d.typ_id) declarations))
  | Tstr_modtype _ | Tstr_class_type _ | Tstr_primitive _ | Tstr_attribute _ -> continue scope
  | Tstr_recmodule _ -> unsupported Local_recursive_module
  | Tstr_class _ -> unsupported Local_class

and bind scope id m continue =
  evaluate scope m (fun scope source -> continue (Option.fold id ~none:scope ~some:(fun id -> name scope id source)))

and open_ scope { open_expr; open_loc; open_bound_items; _ } continue =
  evaluate scope open_expr (fun scope source -> continue (rebind scope open_loc source open_bound_items))

and pack scope m = evaluate scope m (fun scope packed -> as_value scope m.mod_loc packed)
and pieces scope (visit : Tast_iterator.iterator -> unit) = Unsupported.pieces scope ~structure:pack visit
