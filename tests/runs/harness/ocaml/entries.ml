(* Finds the functions and functors of a program, and has each hand itself to the runner. *)
open Ast_helper

(* See [Role] in types.rs. *)
type role = Top | Inner | Functor

type t = {
  item : Location.t;  (** It is registered after this. *)
  name : string;
  line : int;
  role : role;
  within : int option;
  parameters : string list;
}

let json { name; line; role; within; parameters; item = _ } =
  Printf.sprintf {|{"name":%S,"line":%d,"role":%S,"within":%s,"parameters":%s}|} name line
    (match role with Top -> "top" | Inner -> "inner" | Functor -> "functor")
    (Option.fold ~none:"null" ~some:string_of_int within)
    (Describe.array parameters)

let rec functor_parameters (e : Typedtree.module_expr) =
  match e.mod_desc with
  | Tmod_functor (Named (Some id, _, _), body) ->
      Describe.functor_parameters := id :: !Describe.functor_parameters;
      let first = Describe.module_block body.mod_env (Pident id) in
      let rest, body = functor_parameters body in
      (first :: rest, body)
  | Tmod_functor (_, body) ->
      let rest, body = functor_parameters body in
      (Describe.int :: rest, body)
  | _ -> ([], e)

let find typed =
  let found = ref [] and role = ref Top and within = ref None and default = Tast_iterator.default_iterator in
  let add item name (defined : Location.t) role parameters =
    found := { item; name; line = defined.loc_start.pos_lnum; role; within = !within; parameters } :: !found
  in
  let setting cell value visit =
    let before = !cell in
    cell := value;
    visit ();
    cell := before
  in
  let add_function env item id =
    let value = Env.find_value (Pident id) env in
    match Describe.arguments env value.val_type with
    | [] -> ()
    | parameters -> add item (Ident.name id) value.val_loc !role parameters
  in
  let add_functor (self : Tast_iterator.iterator) item name parameters body =
    add item name item Functor parameters;
    setting within (Some (List.length !found - 1)) (fun () -> self.module_expr self body)
  in
  let structure (self : Tast_iterator.iterator) (structure : Typedtree.structure) =
    let visit_packed (binding : Typedtree.value_binding) =
      match binding.vb_expr.exp_desc with
      | Texp_pack packed -> setting role Inner (fun () -> self.module_expr self packed)
      | _ -> ()
    in
    let visit (item : Typedtree.structure_item) =
      match item.str_desc with
      | Tstr_value (_, bindings) ->
          List.iter visit_packed bindings;
          List.iter (add_function structure.str_final_env item.str_loc) (Typedtree.let_bound_idents bindings)
      | Tstr_module { mb_id = Some id; mb_expr = { mod_desc = Tmod_functor _; _ } as e; _ } ->
          let parameters, body = functor_parameters e in
          add_functor self item.str_loc (Ident.name id) parameters body
      | _ -> default.structure_item self item
    in
    List.iter visit structure.str_items
  in
  let module_expr self (e : Typedtree.module_expr) =
    match e.mod_desc with
    (* It has no name of its own to be registered by, so its functions are not run. *)
    | Tmod_functor _ -> add_functor self Location.none "" [ Describe.opaque ] (snd (functor_parameters e))
    | Tmod_apply _ -> setting role Inner (fun () -> default.module_expr self e)
    | _ -> default.module_expr self e
  in
  let iterator = { default with structure; module_expr } in
  iterator.structure iterator typed;
  List.rev !found

let registration (index, { name; role; _ }) =
  if role = Functor then
    Printf.ksprintf
      (fun text -> Parse.implementation (Lexing.from_string text))
      "let () = let module T = struct module type S = module type of %s end in Registry.add %d (module %s : T.S)" name
      index name
  else
    let value = Exp.ident (Location.mknoloc (Longident.Lident name)) in
    [ Str.eval (Instrument.call "Registry" "add" [ Exp.constant (Const.int index); value ]) ]

(* Hidden and shadowed functions are reached too. *)
let register entries source =
  let by_item = Hashtbl.create 64 in
  List.iteri (fun index entry -> if entry.name <> "" then Hashtbl.add by_item entry.item (index, entry)) entries;
  let structure (self : Ast_mapper.mapper) =
    List.concat_map (fun (item : Parsetree.structure_item) ->
        self.structure_item self item :: List.concat_map registration (Hashtbl.find_all by_item item.pstr_loc))
  in
  let mapper = { Ast_mapper.default_mapper with structure } in
  mapper.structure mapper source
