open Json

type t = {
  tables : Tables.t;
  parameters : Types.type_expr list;  (** Those of the enclosing declaration. *)
  lowered : Tables.ty Compat.Type_table.t;
  pending : (unit -> unit) Queue.t;  (** Anonymous variants are defined last, since types may cycle through them. *)
}

let index_of ty types =
  let rec find index = function
    | [] -> None
    | candidate :: rest -> if Compat.same_type candidate ty then Some index else find (index + 1) rest
  in
  find 0 types

(* Equal for variants of the same structure. A part that was met before is named by its number, which ends cycles and
   keeps the text linear in the size of the graph. *)
let fingerprint t variant =
  let out = Buffer.create 64 and seen = Compat.Type_table.create 8 in
  let rec node name parts =
    Printf.bprintf out "%s(" name;
    List.iter add parts;
    Buffer.add_char out ')'
  and shared ty write =
    match Compat.Type_table.find_opt seen ty with
    | Some number -> Printf.bprintf out "#%d " number
    | None ->
        Compat.Type_table.add seen ty (Compat.Type_table.length seen);
        write ()
  and add ty =
    let named path = string_of_int (Tables.path t.tables path :> int) in
    match Compat.type_desc ty with
    | Tvar _ -> node (Option.fold (index_of ty t.parameters) ~none:"'" ~some:(Printf.sprintf "'%d")) []
    | Tarrow _ -> node "->" []
    | Tconstr (path, [], _) -> node (named path) []
    | Tconstr (path, arguments, _) -> shared ty (fun () -> node (named path) arguments)
    | Ttuple parts -> shared ty (fun () -> node "*" (Compat.components parts))
    | Tpoly (body, _) -> add body
    | Tvariant row ->
        shared ty (fun () ->
            List.iter (fun (tag, argument) -> node ("`" ^ tag) (Option.to_list argument)) (Compat.row_tags row);
            Buffer.add_char out ';')
    | _ -> node "?" []
  in
  let functor_ = Option.fold (Tables.current_functor t.tables) ~none:(-1) ~some:(fun b -> (b : Tables.binder :> int)) in
  Printf.bprintf out "%d %d " functor_ (List.length t.parameters);
  add variant;
  Buffer.contents out

let data ~polymorphic cases = Variant ("Data", List [ Bool polymorphic; List cases ])
let case name fields = List [ String name; List fields ]
let named (path : Tables.path) arguments = Variant ("Named", List [ Int (path :> int); List arguments ])

let rec ty t e =
  match Compat.Type_table.find_opt t.lowered e with
  | Some known -> known
  | None ->
      (* What a cycle finds, if it passes through no variant. *)
      Compat.Type_table.add t.lowered e (Tables.ty t.tables (String "Opaque"));
      let lowered = match Compat.type_desc e with Tpoly (body, _) -> ty t body | _ -> Tables.ty t.tables (shape t e) in
      Compat.Type_table.replace t.lowered e lowered;
      lowered

and number t e = Int (ty t e :> int)

and shape t e =
  match Compat.type_desc e with
  | Tvar _ | Tunivar _ -> (
      match index_of e t.parameters with Some index -> Variant ("Parameter", Int index) | None -> String "Variable")
  | Tarrow _ -> String "Arrow"
  | Ttuple parts -> Variant ("Tuple", list (number t) (Compat.components parts))
  | Tconstr (path, arguments, _) -> named (Tables.path t.tables path) (List.map (number t) arguments)
  | Tvariant row -> (
      match Compat.row_name row with
      | Some (path, arguments) -> named (Tables.path t.tables path) (List.map (number t) arguments)
      | None ->
          let parameter index _ = Int (Tables.ty t.tables (Variant ("Parameter", Int index)) :> int) in
          named (anonymous t e row) (List.mapi parameter t.parameters))
  | _ -> String "Opaque"

and anonymous t e row =
  let key = fingerprint t e and known = Tables.anonymous_variants t.tables in
  if not (Hashtbl.mem known key) then begin
    let binder = Tables.binder t.tables "[ ... ]" in
    Hashtbl.add known key binder;
    Queue.add (fun () -> Tables.define t.tables binder (tags t row)) t.pending
  end;
  Tables.local t.tables (Hashtbl.find known key)

and positional t e = List [ Null; number t e; Bool false ]

and tags t row =
  let tag (name, argument) = case ("`" ^ name) (List.map (positional t) (Option.to_list argument)) in
  data ~polymorphic:true (List.map tag (Compat.row_tags row))

let run tables parameters action =
  let lowered = if parameters = [] then Tables.lowered_types tables else Compat.Type_table.create 8 in
  let t = { tables; parameters; lowered; pending = Queue.create () } in
  let result = action t in
  while not (Queue.is_empty t.pending) do
    Queue.pop t.pending ()
  done;
  result

let lower tables e = run tables [] (fun t -> ty t e)
let optional tables = function Some e -> lower tables e | None -> Tables.ty tables (String "Variable")

let rec owner tables e : Tables.owner =
  match Compat.type_desc e with
  | Tconstr (path, _, _) -> Type (Tables.path tables path)
  | Tpoly (body, _) -> owner tables body
  | Tvariant row -> (
      match Compat.row_name row with
      | Some (path, _) -> Type (Tables.path tables path)
      | None -> Type (run tables [] (fun t -> anonymous t e row)))
  | _ -> Type (Tables.hidden tables)

let labelled t (label : Types.label_declaration) =
  List [ String (Ident.name label.ld_id); number t label.ld_type; Bool (label.ld_mutable = Mutable) ]

let constructor tables parameters (c : Types.constructor_declaration) =
  (* A generalised constructor names the type's parameters afresh, in its result. *)
  let parameters =
    match Option.map Compat.type_desc c.cd_res with Some (Tconstr (_, own, _)) -> own | _ -> parameters
  in
  run tables parameters @@ fun t ->
  case (Ident.name c.cd_id)
    (match c.cd_args with
    | Cstr_tuple arguments -> List.map (positional t) arguments
    | Cstr_record labels -> List.map (labelled t) labels)

let declaration tables (d : Types.type_declaration) =
  run tables d.type_params @@ fun t ->
  match (d.type_manifest, d.type_kind) with
  | Some manifest, _ -> (
      match Compat.type_desc manifest with
      | Tvariant row -> tags t row
      | _ -> Variant ("Abbreviation", number t manifest))
  | None, Type_variant (cases, _) -> data ~polymorphic:false (List.map (constructor tables d.type_params) cases)
  | None, Type_record (labels, _) -> data ~polymorphic:false [ case "" (List.map (labelled t) labels) ]
  | None, Type_open -> Gap.definition Extensible_type
  | None, _ -> Gap.definition Abstract_type
