open Code

type t = {
  tables : Tables.t;
  builder : Builder.t;
  locals : var Ident.Map.t;
  members : var Path.Map.t;
  cells : Ident.Set.t;
  copies : int;
  owner : string;
  running : Ident.t option;
  lower : t -> position -> Typedtree.expression -> var;
}

(* The type checker's own variables, such as [*opt*], mean nothing to a user. *)
let bind scope id ty var =
  if var.name = "" && not (String.starts_with ~prefix:"*" (Ident.name id)) then var.name <- Ident.name id;
  if Option.is_none var.ty then var.ty <- ty;
  var.static <- false;
  { scope with locals = Ident.Map.add id var scope.locals }

let emit scope = Builder.emit scope.builder
let allocate scope = Builder.allocate scope.builder
let block scope = Builder.block scope.builder
let unsupported scope span ?(given = []) construct = emit scope span (Unsupported (construct, given))
let mark_short var attribute = if Option.is_some attribute then var.short <- attribute
let lower scope position e = scope.lower scope position e

(* [(f (); [])] ends in a literal, but a block that holds it is built at run time. *)
let may_be_literal (e : Typedtree.expression) =
  match e.exp_desc with
  | Texp_constant _ | Texp_construct _ | Texp_variant _ | Texp_tuple _ | Texp_record _ -> not (Ticks.marks e)
  | _ -> false

let value scope (e : Typedtree.expression) =
  let var = lower scope Inner e in
  var.static <- var.static && may_be_literal e;
  if Option.is_none var.ty then var.ty <- Some e.exp_type;
  var

let from_right f items = List.rev_map f (List.rev items)
let from_left f items = List.rev (List.rev_map f items)
let values scope = from_right (value scope)

let charge scope (e : Typedtree.expression) =
  if not (Ticks.marks e) then e
  else
    let amounts, rest = Ticks.take e in
    let tick = function Some amount -> Tick amount | None -> Unsupported (Malformed_tick, []) in
    List.iter (fun amount -> ignore (emit scope e.exp_loc (tick amount))) amounts;
    rest

let literal scope span operation =
  let var = emit scope span operation in
  var.static <- true;
  var

let construct scope span ~static ~words constructor fields =
  if static && List.for_all (fun field -> field.static) fields then
    literal scope span (Construct { constructor; fields; words = 0 })
  else emit scope span (Construct { constructor; fields; words })

let constant scope span path name =
  let constructor = Tables.constructor scope.tables (Type (Tables.path scope.tables path)) name ~arity:0 in
  construct scope span ~static:true ~words:0 constructor []

let unit scope span = constant scope span Predef.path_unit "()"
let boolean scope span truth = constant scope span Predef.path_bool (string_of_bool truth)

let tuple scope span parts =
  let arity = List.length parts in
  construct scope span ~static:false ~words:(1 + arity) (Tables.constructor scope.tables Tuple "" ~arity) parts

let builtin scope span name arguments =
  emit scope span (Primitive { name; arguments; path = Tables.hidden scope.tables; written = name; provider = Runtime })

(* If the computation raises, the runtime stores a closure that raises the same exception again. *)
let force scope span suspension =
  allocate scope span 4;
  emit scope span (Force suspension)

let fail scope span =
  allocate scope span 3;
  Builder.raise_ ()
