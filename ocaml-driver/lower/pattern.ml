open Typedtree

type head =
  | Constructor of { name : string; constructor : Tables.constructor; among : int option }
  | Boolean of bool
  | Integer of int
  | Opaque of { key : string; content : Gap.value option }
  | Mutable of string * Tables.constructor
  | Flat_float
  | Lazy

type variable = { id : Ident.t; ty : Types.type_expr; location : Location.t; short : Location.t option }
type t = Any | Bind of variable * t | Or of t * t | Test of head * t list

let under head = function Any -> Any | inner -> Test (head, [ inner ])
let only constructor = Constructor { name = ""; constructor; among = Some 1 }

let constant : Asttypes.constant -> head =
  let opaque key = Opaque { key; content = None } in
  function
  | Const_int n -> Integer n
  | Const_char c -> Integer (Char.code c)
  | Const_string (text, _, _) -> opaque text
  | Const_float text -> opaque (Printf.sprintf "%h" (float_of_string text +. 0.))
  | Const_int32 n -> opaque (Int32.to_string n)
  | Const_int64 n -> opaque (Int64.to_string n)
  | Const_nativeint n -> opaque (Nativeint.to_string n)

let constructor_head tables (c : Compat.constructor_description) =
  match c.cstr_tag with
  | Cstr_extension (path, _) ->
      let key = String.concat " " (Path.name path :: List.map Ident.unique_name (Path.heads path)) in
      Opaque { key; content = Some (Exception_argument c.cstr_name) }
  | _ ->
      let among = Some (c.cstr_consts + c.cstr_nonconsts) in
      Constructor { name = c.cstr_name; constructor = Constructors.of_description tables c; among }

let is_boolean (c : Compat.constructor_description) =
  match Compat.type_desc c.cstr_res with Tconstr (path, _, _) -> Path.same path Predef.path_bool | _ -> false

let rec of_typed tables (p : pattern) =
  let all = List.map (of_typed tables) in
  match p.pat_desc with
  | Tpat_any | Tpat_var _ | Tpat_alias _ -> binding p p.pat_type ~default:Any (of_typed tables)
  | Tpat_or (left, right, _) ->
      let left = of_typed tables left in
      Or (left, of_typed tables right)
  | Tpat_constant c -> Test (constant c, [])
  | Tpat_tuple parts ->
      Test (only (Tables.constructor tables Tuple "" ~arity:(List.length parts)), all (Compat.components parts))
  | Tpat_construct (_, c, [], _) when is_boolean c -> Test (Boolean (c.cstr_name = "true"), [])
  | Tpat_construct (_, { cstr_consts = 1; cstr_nonconsts = 0; cstr_generalized = false; _ }, [], _) -> Any
  | Tpat_construct (_, ({ cstr_inlined = Some _; _ } as c), [ record ], _) -> inline_record tables p.pat_type c record
  | Tpat_construct (_, c, arguments, _) -> Test (constructor_head tables c, all arguments)
  | Tpat_variant (tag, argument, _) ->
      let arguments = all (Option.to_list argument) in
      let constructor = Constructors.of_tag tables p.pat_type tag ~arity:(List.length arguments) in
      Test (Constructor { name = tag; constructor; among = None }, arguments)
  | Tpat_record ([], _) -> Any
  | Tpat_record (((_, label, _) :: _ as given), _) ->
      Test (only (Constructors.of_label tables label), fields tables (Array.length label.lbl_all) given)
  | Tpat_array _ ->
      let elements = Compat.array_elements p in
      let element e =
        if Shapes.may_be_float tables e.pat_type then under Flat_float (of_typed tables e) else of_typed tables e
      in
      let key = string_of_int (List.length elements) in
      Test (Opaque { key; content = Some Array_element }, List.map element elements)
  | Tpat_lazy inner -> Test (Lazy, [ of_typed tables inner ])

and binding p ty ~default lower =
  match Compat.binding p with
  | Some (id, name, inner) ->
      let short = Annotations.short (Annotations.of_pattern p @ Option.fold inner ~none:[] ~some:Annotations.of_pattern) in
      Bind ({ id; ty; location = name.loc; short }, Option.fold inner ~none:default ~some:lower)
  | None -> default

and fields tables arity given =
  let fields = Array.make arity Any in
  let set (_, (label : Compat.label_description), p) =
    let p = of_typed tables p in
    let p = match label.lbl_repres with Record_float -> under Flat_float p | _ -> p in
    let read p = under (Mutable (label.lbl_name, Constructors.of_label tables label)) p in
    fields.(label.lbl_pos) <- (if label.lbl_mut = Mutable then read p else p)
  in
  List.iter set given;
  Array.to_list fields

(* An inline record is no value of its own: a variable for it names the whole constructor, of type [ty]. *)
and inline_record tables ty c (p : pattern) =
  let test given = Test (constructor_head tables c, fields tables (Constructors.arity c) given) in
  match p.pat_desc with
  | Tpat_record (given, _) -> test given
  | Tpat_or (left, right, _) -> Or (inline_record tables ty c left, inline_record tables ty c right)
  | _ -> binding p ty ~default:(test []) (inline_record tables ty c)

let same_head a b =
  match (a, b) with
  | Constructor a, Constructor b -> String.equal a.name b.name
  | Integer a, Integer b -> a = b
  | _ -> a = b

let rec variables = function
  | Any -> []
  | Bind (variable, inner) -> variables inner @ [ variable ]
  | Or (left, _) -> variables left
  | Test (_, parts) -> List.concat_map variables parts

let rec size = function
  | Any -> 0
  | Bind (_, inner) -> size inner
  | Or (left, right) -> size left + size right
  | Test (_, parts) -> List.fold_left (fun total part -> total + size part) 1 parts

let rec is_volatile = function
  | Any -> false
  | Bind (_, inner) -> is_volatile inner
  | Or (left, right) -> is_volatile left || is_volatile right
  | Test ((Mutable _ | Opaque _ | Lazy), _) -> true
  | Test (_, parts) -> List.exists is_volatile parts
