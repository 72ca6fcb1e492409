open Typedtree

let constant scope span (c : Asttypes.constant) =
  Scope.literal scope span
    (match c with
    | Const_int n -> Integer n
    | Const_char c -> Integer (Char.code c)
    | Const_string (text, _, _) -> Text (String.length text)
    | Const_float _ | Const_int32 _ | Const_int64 _ | Const_nativeint _ -> Scalar)

let block scope position span ~static ~words constructor expressions =
  Tail_mod_cons.block scope position span ~words expressions
    (fun ~words -> Scope.construct scope span ~static ~words constructor)

let tuple (scope : Scope.t) position span parts =
  let arity = List.length parts in
  block scope position span ~static:true ~words:(1 + arity) (Tables.constructor scope.tables Tuple "" ~arity) parts

let construct (scope : Scope.t) position span (c : Compat.constructor_description) arguments =
  match (c.cstr_inlined, arguments) with
  | Some _, [ inline_record ] -> Scope.lower scope position inline_record
  | _ ->
      let static, words =
        match c.cstr_tag with
        | Cstr_constant _ | Cstr_unboxed -> (true, 0)
        | Cstr_block _ -> (true, 1 + c.cstr_arity)
        | Cstr_extension (_, constant) -> (false, if constant then 0 else 2 + c.cstr_arity)
      in
      block scope position span ~static ~words (Constructors.of_description scope.tables c) arguments

let variant (scope : Scope.t) position e tag argument =
  let fields = Option.to_list argument in
  let constructor = Constructors.of_tag scope.tables e.exp_type tag ~arity:(List.length fields) in
  block scope position e.exp_loc ~static:true ~words:3 constructor fields

let read (scope : Scope.t) span subject (label : Compat.label_description) ~place =
  Scope.emit scope span
    (match (label.lbl_mut, label.lbl_repres) with
    | Mutable, _ ->
        Read { place; cell = Some (subject, label.lbl_name); holder = Some (Constructors.of_label scope.tables label) }
    | Immutable, Record_extension path -> Unknown (Exception_argument (Path.last path))
    | Immutable, _ -> Field { subject; constructor = Constructors.of_label scope.tables label; index = label.lbl_pos })

let record (scope : Scope.t) position span fields base =
  let label : Compat.label_description = fst fields.(0) and size = Array.length fields in
  let immutable = Array.for_all (fun (l : Compat.label_description) -> l.lbl_mut = Immutable) label.lbl_all in
  let static, words =
    match label.lbl_repres with
    | Record_unboxed _ -> (immutable, 0)
    | Record_extension _ -> (false, 2 + size)
    | Record_regular | Record_float | Record_inlined _ -> (immutable, 1 + size)
  in
  (* Floats are stored flat, and a very large record is copied and then assigned: neither has a hole for a call. *)
  let is_plain_block = label.lbl_repres <> Record_float && size < Config.max_young_wosize in
  let base = Option.map (Scope.value scope) base in
  let position = if is_plain_block then position else Code.Inner in
  Tail_mod_cons.block scope position span ~words (Syntax.given_fields fields) @@ fun ~words given ->
  let field given ((label : Compat.label_description), definition) =
    match (definition, given, base) with
    | Overridden _, value :: rest, _ -> (rest, value)
    | Kept _, _, Some base -> (given, read scope span base label ~place:label.lbl_name)
    | _ -> invalid_arg "Data.record"
  in
  let _, values = List.fold_left_map field given (Array.to_list fields) in
  let static = static && Option.is_none base in
  Scope.construct scope span ~static ~words (Constructors.of_label scope.tables label) values

(* A local record of one mutable field is a reference to the compiler, which may hold its number unboxed. *)
let box tables (label : Compat.label_description) result =
  match (label.lbl_repres, label.lbl_all) with
  | Record_float, _ -> Shapes.float_words
  | _, [| { lbl_mut = Mutable; _ } |] -> Shapes.box_words tables result
  | _ -> 0

let field (scope : Scope.t) e record (label : Compat.label_description) =
  let place = if label.lbl_name = "contents" then Syntax.place record else label.lbl_name in
  let var = read scope e.exp_loc (Scope.value scope record) label ~place in
  var.box <- box scope.tables label e.exp_type;
  Scope.allocate scope e.exp_loc var.box;
  var

let set_field scope span record (label : Compat.label_description) content =
  match Scope.values scope [ record; content ] with
  | [ record; content ] ->
      let holder = Constructors.of_label scope.Scope.tables label in
      Scope.emit scope span (Write { cell = (record, label.lbl_name); content; holder })
  | _ -> invalid_arg "Data.set_field"

(* An array of unknown type is built boxed, and copied if its elements turn out to be floats. *)
let array (scope : Scope.t) span elements =
  let values = Scope.values scope elements in
  let are_functions = List.for_all (fun e -> Option.is_some (Parameters.view e)) elements in
  let length = List.length elements in
  let is_generic e = Shapes.may_be_float scope.tables e.exp_type && Shapes.box_words scope.tables e.exp_type = 0 in
  let copies = match elements with [] -> 0 | first :: _ -> if is_generic first then 2 else 1 in
  Scope.emit scope span (Array { elements = values; are_functions; words = copies * (1 + length) })

(* A pair of the record and the field's offset. *)
let atomic_location scope position span record =
  Tail_mod_cons.block scope position span ~words:3 [ record ] @@ fun ~words _ ->
  Scope.allocate scope span words;
  Scope.emit scope span (Unknown Atomic_location)
