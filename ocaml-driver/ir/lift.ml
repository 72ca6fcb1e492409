open Code

module Vars = Set.Make (struct
  type t = var

  let compare a b = Int.compare a.id b.id
end)

type lifted = { captures : var list; numbers : Tables.func array }
type t = { tables : Tables.t; groups : (int, lifted) Hashtbl.t }

(* The variables of one function, numbered in the order in which they are met. *)
type numbering = {
  indices : (int, int) Hashtbl.t;
  labels : (int, int) Hashtbl.t;
  mutable names : string list;
  mutable short : (int * Location.t) list;
}

let number table key =
  match Hashtbl.find_opt table key with
  | Some index -> index
  | None ->
      let index = Hashtbl.length table in
      Hashtbl.add table key index;
      index

let rec resolve v = Option.fold v.same_as ~none:v ~some:resolve

let var numbering (written : var) =
  let v = resolve written in
  if not (Hashtbl.mem numbering.indices v.id) then numbering.names <- v.name :: numbering.names;
  let index = number numbering.indices v.id in
  let note attribute = numbering.short <- (index, attribute) :: numbering.short in
  List.iter (Option.iter note) [ written.short; v.short ];
  Json.Int index

let rec position t : position -> Json.t = function
  | Tail -> String "Tail"
  | Under_handler span -> Variant ("UnderHandler", Tables.span t.tables span)
  | Inner | Transformed { destination = true; _ } -> String "Inner"
  | Transformed { outer; _ } -> position t outer

let relation = function Less -> "Less" | Less_or_equal -> "LessOrEqual" | Equal -> "Equal" | Not_equal -> "NotEqual"
let kind = function Function -> "Function" | Loop -> "Loop" | Value -> "Value"

let conversion : conversion -> Json.t = function
  | Scalar_value -> String "Scalar"
  | String_value -> String "Text"
  | Quoted_string -> String "QuotedText"
  | Width -> String "Width"
  | Precision -> String "Precision"
  | Digits count -> Variant ("Digits", Int count)
  | Characters count -> Variant ("Characters", Int count)
  | Printer -> String "Printer"
  | Printed -> String "Printed"
  | Action -> String "Action"

let type_number t ty = Json.Int (Type_lowering.optional t.tables ty :> int)
let types t = Json.list (fun (v : var) -> type_number t v.ty)

let linkage t : linkage -> Json.t = function
  | Itself -> String "Itself"
  | Direct -> String "Direct"
  | Generic -> String "Generic"
  | Charge -> String "Charge"
  | Engine -> String "Engine"
  | Sequence node -> Variant ("Sequence", type_number t (Some node))

let parameter t v =
  let name = if v.name = "" then Json.Null else String v.name in
  Json.List [ name; type_number t v.ty ]

let rec free_variables t func =
  let used = ref Vars.empty and bound = ref (Vars.of_list func.parameters) in
  let add set = List.iter (fun v -> set := Vars.add (resolve v) !set) in
  let rec block { statements; ending } =
    List.iter statement statements;
    match ending with
    | Yield value -> add used [ value ]
    | Jump { replacement = Some handler; _ } -> block handler
    | Jump { arguments; _ } -> add used arguments
    | Raise -> ()
  and statement { target; operation; _ } =
    add bound (target :: Walk.bound operation);
    add used (match operation with Closure { group; _ } -> (lift t group).captures | _ -> Walk.operands operation);
    List.iter block (Walk.blocks operation)
  in
  block func.body;
  Vars.diff !used !bound

and lift t group =
  match Hashtbl.find_opt t.groups group.key with
  | Some lifted -> lifted
  | None ->
      let numbers = Array.of_list (List.map (fun _ -> Tables.reserve_function t.tables) group.members) in
      let free = List.map (fun (_, func) -> free_variables t func) group.members in
      let selves = Vars.of_list (List.map fst group.members) in
      let captures = Vars.elements (Vars.diff (List.fold_left Vars.union Vars.empty free) selves) in
      let lifted = { captures; numbers } in
      Hashtbl.add t.groups group.key lifted;
      let define index ((_, func), free) =
        let rebuild member (target, _) =
          { target; operation = Closure { group; member; words = 0 }; span = func.location }
        in
        let siblings = List.filter (fun s -> Vars.mem s.target free) (List.mapi rebuild group.members) in
        let body = { func.body with statements = siblings @ func.body.statements } in
        write t numbers.(index) captures { func with body }
      in
      List.iteri define (List.combine group.members free);
      lifted

and write t index captures func =
  let numbering = { indices = Hashtbl.create 32; labels = Hashtbl.create 1; names = []; short = [] } in
  List.iter (fun v -> ignore (var numbering v)) (captures @ func.parameters);
  let body = block t numbering func.body in
  let short (index, attribute) = Json.List [ Int index; Tables.span t.tables attribute ] in
  Tables.define_function t.tables index
    (List
       [
         String func.title;
         String func.owner;
         Json.option (fun (binder : Tables.binder) -> Int (binder :> int)) (Tables.current_functor t.tables);
         String (kind func.kind);
         Tables.span t.tables func.location;
         Json.list (parameter t) captures;
         Json.list (parameter t) func.parameters;
         type_number t func.result;
         Int func.machine_arguments;
         Json.list Json.string (List.rev numbering.names);
         Json.list short (List.sort_uniq compare numbering.short);
         body;
       ])

and block t numbering first =
  let statement written { target; operation = op; span } =
    let number = var numbering target in
    Json.List [ number; operation t numbering ~result:target.ty op; Tables.span t.tables span ] :: written
  in
  let rec continue written { statements; ending } =
    let written = List.fold_left statement written statements in
    let finish ending = Json.List [ List (List.rev written); ending ] in
    match ending with
    | Jump { replacement = Some handler; _ } -> continue written handler
    | Jump { label; arguments; _ } ->
        finish (Variant ("Jump", List [ Int (number numbering.labels label); Json.list (var numbering) arguments ]))
    | Yield value -> finish (Variant ("Yield", var numbering value))
    | Raise -> finish (String "Raise")
  in
  continue [] first

and operation t numbering ~result op : Json.t =
  let var = var numbering and block = block t numbering in
  let vars = Json.list var in
  let variant name fields = Json.Variant (name, List fields) in
  let cell (record, field) = Json.List [ var record; String field ] in
  let constructor (c : Tables.constructor) = Json.Int (c :> int) in
  match op with
  | Integer n -> Variant ("Integer", Int n)
  | Text length -> Variant ("Text", Int length)
  | Scalar -> String "Scalar"
  | Global { path; written; ty } -> variant "Global" [ Int (path :> int); String written; type_number t ty ]
  | Construct { constructor; fields; words } -> variant "Construct" [ Int (constructor :> int); vars fields; Int words ]
  | Field { subject; constructor; index } -> variant "Field" [ var subject; Int (constructor :> int); Int index ]
  | Read { place; cell = c; holder } ->
      variant "Read" [ String place; Json.option cell c; Json.option constructor holder; type_number t result ]
  | Write { cell = c; content; holder } ->
      let c = cell c in
      variant "Write" [ c; var content; constructor holder ]
  | Unknown what -> variant "Unknown" [ Gap.value what; type_number t result ]
  | Module path -> Variant ("Module", Int (path :> int))
  | Instantiate binder -> Variant ("Instantiate", Int (binder :> int))
  | Bundle { members; bases; fields } ->
      let names = Json.list (fun (name, _) -> String name) members in
      variant "Bundle" [ names; vars (List.map snd members @ bases); Json.option (fun count -> Int count) fields ]
  | Member { bundle; path; written } -> variant "Member" [ var bundle; Json.list Json.string path; String written ]
  | Send { receiver; name; arguments; position = p } ->
      variant "Send" [ var receiver; String name; vars arguments; types t arguments; position t p ]
  | Array { elements; are_functions; words } -> variant "Array" [ vars elements; Bool are_functions; Int words ]
  | Closure { group; member; words } ->
      let { captures; numbers } = lift t group in
      variant "Closure" [ Int (numbers.(member) :> int); vars captures; Int words ]
  | Lazy { thunk; words } -> variant "Lazy" [ var thunk; Int words ]
  | Force suspension -> Variant ("Force", var suspension)
  | Apply { callee; arguments; position = p; linkage = l } ->
      variant "Apply" [ var callee; vars arguments; types t arguments; position t p; linkage t l ]
  | Format (data, conversions) -> variant "Format" [ var data; Json.list conversion conversions ]
  | Primitive p ->
      let path = Json.Int (p.path :> int) and types = types t p.arguments in
      let provider = match p.provider with Runtime -> "Runtime" | Leaf_stub -> "LeafStub" | Stub -> "Stub" in
      variant "Primitive" [ String p.name; vars p.arguments; types; path; String p.written; String provider ]
  | Compare (r, left, right) -> variant "Compare" [ String (relation r); var left; var right ]
  | Tick amount -> Variant ("Tick", String amount)
  | Unknown_tick -> String "UnknownTick"
  | Allocate words -> Variant ("Allocate", Int words)
  | Iterate -> String "Iterate"
  | Token { buffer; may_be_empty; lookahead; is_far } ->
      variant "Token" [ var buffer; Bool may_be_empty; Int lookahead; Bool is_far ]
  | Refill -> String "Refill"
  | If (test, yes, no) ->
      let yes = block yes in
      variant "If" [ var test; yes; block no ]
  | Match (subject, arms, default) ->
      let arm (a : arm) =
        let fields = vars a.fields in
        Json.List [ Int (a.constructor :> int); fields; block a.block ]
      in
      let arms = Json.list arm arms in
      variant "Match" [ var subject; arms; Json.option block default ]
  | Switch (subject, cases, default) ->
      let cases = Json.list (fun (n, case) -> List [ Int n; block case ]) cases in
      variant "Switch" [ var subject; cases; block default ]
  | Choice blocks -> Variant ("Choice", Json.list block blocks)
  | Join { body; label; parameters; handler } ->
      let body = block body in
      let parameters = vars parameters in
      variant "Join" [ body; Int (number numbering.labels label); parameters; block handler ]
  | Try (body, handler) ->
      let body = block body in
      variant "Try" [ body; block handler ]
  | Unsupported (what, given) -> variant "Unsupported" [ Gap.construct what; vars given ]
  | Cell _ -> invalid_arg "Lift.operation"

let add tables func =
  let index = Tables.reserve_function tables in
  write { tables; groups = Hashtbl.create 8 } index [] func;
  index
