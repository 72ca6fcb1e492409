open Typedtree

let constant scope span (c : Asttypes.constant) =
  Scope.literal scope span
    (match c with
    | Const_int n -> Integer n
    | Const_char c -> Integer (Char.code c)
    | Const_string (text, _, _) -> Text (String.length text)
    | Const_float _ | Const_int32 _ | Const_int64 _ | Const_nativeint _ -> Scalar)

let construct (scope : Scope.t) span (c : Types.constructor_description) arguments =
  match (c.cstr_inlined, Scope.values scope arguments) with
  | Some _, [ inline_record ] -> inline_record
  | _, fields ->
      let static, words =
        match c.cstr_tag with
        | Cstr_constant _ | Cstr_unboxed -> (true, 0)
        | Cstr_block _ -> (true, 1 + c.cstr_arity)
        | Cstr_extension (_, constant) -> (false, if constant then 0 else 2 + c.cstr_arity)
      in
      Scope.construct scope span ~static ~words (Constructors.of_description scope.tables c) fields

let variant (scope : Scope.t) e tag argument =
  let fields = Scope.values scope (Option.to_list argument) in
  let constructor = Constructors.of_tag scope.tables e.exp_type tag ~arity:(List.length fields) in
  Scope.construct scope e.exp_loc ~static:true ~words:3 constructor fields

let read (scope : Scope.t) span subject (label : Types.label_description) ~place =
  Scope.emit scope span
    (match (label.lbl_mut, label.lbl_repres) with
    | Mutable, _ -> Read place
    | Immutable, Record_extension path -> Unknown ("the argument of `" ^ Path.last path ^ "`")
    | Immutable, _ -> Field { subject; constructor = Constructors.of_label scope.tables label; index = label.lbl_pos })

let record (scope : Scope.t) span fields base =
  let base = Option.map (Scope.value scope) base in
  let field ((label : Types.label_description), definition) =
    match (definition, base) with
    | Overridden (_, e), _ -> Scope.value scope e
    | Kept _, Some base -> read scope span base label ~place:label.lbl_name
    | Kept _, None -> invalid_arg "Data.record"
  in
  let values = Scope.from_right field (Array.to_list fields) in
  let label : Types.label_description = fst fields.(0) and size = Array.length fields in
  let immutable = Array.for_all (fun (l : Types.label_description) -> l.lbl_mut = Immutable) label.lbl_all in
  let static, words =
    match label.lbl_repres with
    | Record_unboxed _ -> (immutable, 0)
    | Record_extension _ -> (false, 2 + size)
    | Record_regular | Record_float | Record_inlined _ -> (immutable, 1 + size)
  in
  Scope.construct scope span ~static ~words (Constructors.of_label scope.tables label) values

let field (scope : Scope.t) span e (label : Types.label_description) =
  let place = if label.lbl_name = "contents" then Syntax.place e else label.lbl_name in
  let var = read scope span (Scope.value scope e) label ~place in
  (match (label.lbl_repres, label.lbl_all) with
  | Record_float, _ -> var.box <- Shapes.float_words
  (* A local record of one mutable field is a reference, and may be held unboxed. *)
  | _, [| { lbl_mut = Mutable; lbl_arg; _ } |] ->
      var.box <- Shapes.box_words scope.tables (match Compat.type_desc e.exp_type with Tconstr (_, [ content ], _) when label.lbl_name = "contents" -> content | _ -> lbl_arg)
  | _ -> ());
  Scope.allocate scope span var.box;
  var

(* An array of unknown type is built boxed, and copied if its elements turn out to be floats. *)
let array (scope : Scope.t) span elements =
  ignore (Scope.values scope elements);
  let length = List.length elements in
  let is_generic e = Shapes.may_be_float scope.tables e.exp_type && Shapes.box_words scope.tables e.exp_type = 0 in
  let copies = match elements with [] -> 0 | first :: _ -> if is_generic first then 2 else 1 in
  Scope.emit scope span (Array { length; words = copies * (1 + length) })
