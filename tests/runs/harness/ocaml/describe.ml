(* Writes types as the JSON that types.rs reads, so that it can make values of them. *)
open Types

let sprintf = Printf.sprintf
let array items = "[" ^ String.concat "," items ^ "]"
let int = {|"int"|}
let opaque = {|"opaque"|}
let named index arguments = sprintf {|{"named":[%d,%s]}|} index (array arguments)
let tuple parts = sprintf {|{"tuple":%s}|} (array parts)
let parameter index = sprintf {|{"parameter":%d}|} index

let field ?name ?(mutable_ = false) ty =
  sprintf {|{"name":%s,"mutable":%b,"ty":%s}|} (Option.fold ~none:"null" ~some:(sprintf "%S") name) mutable_ ty

let case name tag fields = sprintf {|{"name":%S,"tag":%d,"fields":%s}|} name tag (array fields)

(* The harness applies each functor to a module whose types are [int]. *)
let functor_parameters : Ident.t list ref = ref []

(* The caller chooses a type variable of a functor's argument, so the harness cannot make a value of it. *)
let variable = ref int

type key = Declared of Path.t | Tags of string list

let known : (key * int) list ref = ref []
let written : (int * string) list ref = ref []
let declarations () = array (List.map snd (List.sort compare !written))

(* The index comes first, so that [cases] can refer to it. *)
let declare key cases =
  let same (other, _) = match (key, other) with Declared a, Declared b -> Path.same a b | _ -> key = other in
  match List.find_opt same !known with
  | Some (_, index) -> index
  | None ->
      let index = List.length !known in
      known := (key, index) :: !known;
      let cases = array (cases index) in
      let name = match key with Declared path -> Path.last path | Tags _ -> "" in
      written := (index, sprintf {|{"name":%S,"cases":%s}|} name cases) :: !written;
      index

let rec position item = function
  | [] -> None
  | first :: rest -> if Compat.type_desc first == item then Some 0 else Option.map succ (position item rest)

let rec ty env parameters t =
  let inner = ty env parameters in
  match Compat.type_desc (Ctype.expand_head env t) with
  | Tvar _ as found -> Option.fold ~none:!variable ~some:parameter (position found parameters)
  | Tpoly (t, []) -> inner t
  | Tarrow (_, argument, result, _) -> sprintf {|{"arrow":[%s,%s]}|} (inner argument) (inner result)
  | Ttuple parts -> tuple (List.map inner (Compat.components parts))
  | Tvariant row ->
      let tags = Compat.row_tags row in
      let tag (name, argument) =
        case ("`" ^ name) (Btype.hash_variant name) (List.map (fun t -> field (ty env [] t)) (Option.to_list argument))
      in
      named (declare (Tags (List.map fst tags)) (fun _ -> List.map tag tags)) []
  | Tconstr (path, arguments, _) -> constructed env path (List.map inner arguments)
  | _ -> opaque

and constructed env path arguments =
  let is = Path.same path in
  let declaration = Env.find_type path env in
  let inner = ty env declaration.type_params in
  let label l = field ~name:(Ident.name l.ld_id) ~mutable_:(l.ld_mutable = Mutable) (inner l.ld_type) in
  let data cases = named (declare (Declared path) cases) arguments in
  let sibling name = match path with Pdot (parent, _) -> constructed env (Pdot (parent, name)) [] | _ -> opaque in
  (* The interfaces of Set and Map hide their trees. *)
  let tree contents self =
    let child name = field ~name (named self (List.mapi (fun index _ -> parameter index) arguments)) in
    [ case "Empty" 0 []; case "Node" 0 ((child "l" :: contents) @ [ child "r"; field ~name:"h" int ]) ]
  in
  let file = Filename.basename declaration.type_loc.loc_start.pos_fname in
  match (declaration.type_kind, declaration.type_manifest, file) with
  | _ when is Predef.path_int -> int
  | _ when is Predef.path_char -> {|"char"|}
  | _ when is Predef.path_float -> {|"float"|}
  | _ when is Predef.path_string || is Predef.path_bytes -> {|"string"|}
  | _ when is Predef.path_array || Path.name path = "iarray" -> sprintf {|{"array":%s}|} (List.hd arguments)
  | _, _, "format.mli" when Path.last path = "formatter" -> {|"formatter"|}
  | _, _, "stdlib.mli" when Path.last path = "in_channel" -> {|"channel"|}
  | _, _, "lexing.mli" when Path.last path = "lexbuf" -> {|"lexbuf"|}
  | Type_record (labels, Record_regular), _, _ -> data (fun _ -> [ case "" 0 (List.map label labels) ])
  | Type_variant (constructors, Variant_regular), _, _ when List.for_all (fun c -> c.cd_res = None) constructors ->
      let constants = ref (-1) and blocks = ref (-1) in
      let constructor c =
        let fields =
          match c.cd_args with
          | Cstr_tuple types -> List.map (fun t -> field (inner t)) types
          | Cstr_record labels -> List.map label labels
        in
        let tag = if fields = [] then constants else blocks in
        incr tag;
        case (Ident.name c.cd_id) !tag fields
      in
      data (fun _ -> List.map constructor constructors)
  | _, Some manifest, _ when arguments = [] -> inner manifest
  | _, None, "set.mli" when Path.last path = "t" -> data (tree [ field ~name:"v" (sibling "elt") ])
  | _, None, "map.mli" when Path.last path = "t" ->
      data (tree [ field ~name:"v" (sibling "key"); field ~name:"d" (parameter 0) ])
  | _ -> if Path.exists_free !functor_parameters path then int else opaque

let rec arguments env t =
  match Compat.type_desc (Ctype.expand_head env t) with
  | Tarrow (_, argument, result, _) ->
      let first = ty env [] argument in
      first :: arguments env result
  | _ -> []

(* At run time, a module is a block of its values and submodules. *)
let rec module_block env path =
  let component = function
    | Sig_value (id, { val_kind = Val_reg; _ }, _) ->
        variable := opaque;
        let described = ty env [] (Env.find_value (Pdot (path, Ident.name id)) env).val_type in
        variable := int;
        Some described
    | Sig_module (id, Mp_present, _, _, _) -> Some (module_block env (Pdot (path, Ident.name id)))
    | Sig_typext _ | Sig_class _ -> Some opaque
    | _ -> None
  in
  match Mtype.scrape env (Env.find_module path env).md_type with
  | Mty_signature items -> tuple (List.filter_map component items)
  | _ -> opaque
