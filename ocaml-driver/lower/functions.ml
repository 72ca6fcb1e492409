open Typedtree

let view e = match Compat.expression e with Function f when not (Ticks.marks e) -> Some f | _ -> None

(* The label of each parameter, with the patterns that match it. *)
let parameters (f : Compat.func) =
  let of_step : Compat.step -> _ = function
    | Parameter (label, pattern, _) | Defaulted (label, pattern, _) -> Some (label, [ pattern ])
    | Let _ | Unpack _ -> None
  in
  let last = match f.body with Body _ -> [] | Cases (label, cases, _) -> [ (label, List.map (fun c -> c.c_lhs) cases) ] in
  List.filter_map of_step f.steps @ last

let parameter_name (label : Asttypes.arg_label) patterns =
  let named pattern =
    match Compat.binding pattern with
    | Some (id, _, _) when not (String.starts_with ~prefix:"*" (Ident.name id)) -> Some (Ident.name id)
    | _ -> None
  in
  match (List.find_map named patterns, label) with
  | (Some _ as name), _ -> name
  | None, (Labelled name | Optional name) -> Some name
  | None, Nolabel -> None

(* The parameters of the function, and of those that it evidently returns. *)
let rec written_parameters e =
  match Compat.expression e with
  | Function ({ body = Body result; _ } as f) -> parameters f @ written_parameters result
  | Function f -> parameters f
  | Common (Texp_let (_, _, result) | Texp_sequence (_, result) | Texp_open (_, result)) -> written_parameters result
  | Common (Texp_letmodule (_, _, _, _, result) | Texp_letexception (_, result)) -> written_parameters result
  | _ -> []

(* An arrow's domain is preferred to a pattern's type, which a generalised constructor may have refined. *)
let rec describe written arrows =
  match (written, arrows) with
  | (label, patterns) :: written, (_, ty) :: arrows -> (parameter_name label patterns, ty) :: describe written arrows
  | (label, patterns) :: written, [] ->
      let ty = match patterns with first :: _ -> first.pat_type | [] -> Btype.newgenvar () in
      (parameter_name label patterns, ty) :: describe written []
  | [], arrows -> List.map (fun (label, ty) -> (parameter_name label [], ty)) arrows

let signature e = describe (written_parameters e) (Shapes.arrows e.exp_type)

(* A function of one tuple takes the components in registers. *)
let machine_arity f =
  match parameters f with
  | [ (_, { pat_desc = Tpat_tuple parts; _ } :: _) ] -> List.length parts
  | parameters -> List.length parameters

(* The compiler splits a function with defaults in two: one fills them in, and calls the other. *)
let arities (f : Compat.func) =
  let has_default = List.exists (function Compat.Defaulted _ | Let _ -> true | _ -> false) f.steps in
  machine_arity f :: (if has_default then [ machine_arity f ] else [])

let local_title (scope : Scope.t) name = scope.owner ^ "." ^ name

let synthetic (scope : Scope.t) kind ~title location types body : Code.func =
  let parameters = Scope.from_left (fun ty -> { (Builder.fresh scope.builder) with ty }) types in
  let body = Scope.block scope (fun () -> body parameters) in
  { title; kind; location; parameters; machine_arguments = List.length parameters + 1; body }

let close (scope : Scope.t) (func : Code.func) ~words =
  let group = Builder.group scope.builder [ (Builder.fresh scope.builder, func) ] in
  Scope.emit scope func.location (Closure { group; member = 0; words })

let with_default (scope : Scope.t) option default =
  let owner = Tables.Type (Tables.path scope.tables Predef.path_option) in
  let arm name fields body : Code.arm =
    { constructor = Tables.constructor scope.tables owner name ~arity:(List.length fields); fields; block = Scope.block scope body }
  in
  let given = Builder.fresh scope.builder in
  let arms = [ arm "Some" [ given ] (fun () -> given); arm "None" [] (fun () -> Scope.value scope default) ] in
  Scope.emit scope default.exp_loc (Match (option, arms, None))

let words_allocated ({ statements; _ } : Code.block) =
  let words ({ operation; _ } : Code.statement) =
    match operation with
    | Construct { words; _ } | Array { words; _ } | Closure { words; _ } | Lazy { words; _ } | Allocate words -> words
    | _ -> 0
  in
  List.fold_left (fun total statement -> total + words statement) 0 statements

let rec enter scope span (f : Compat.func) steps vars =
  let next steps vars scope = enter scope span f steps vars in
  match ((steps : Compat.step list), vars, f.body) with
  | Parameter (_, pattern, _) :: steps, var :: vars, _ -> Matching.bind scope pattern var (next steps vars)
  | Defaulted (_, pattern, default) :: steps, var :: vars, _ ->
      Matching.bind scope pattern (with_default scope var default) (next steps vars)
  | Let bindings :: steps, _, _ -> let_ scope Asttypes.Nonrecursive bindings (next steps vars)
  | Unpack (id, packed) :: steps, _, _ -> next steps vars (Local_module.bind scope (Some id) packed)
  | [], [], Body body -> Scope.lower scope Tail body
  | [], [ var ], Cases (_, cases, partial) -> Matching.cases scope Tail span var cases partial
  | _ -> invalid_arg "Functions.enter"

and lower scope ~title ~environment e f =
  let arity = List.length (parameters f) in
  let described = List.filteri (fun index _ -> index < arity) (describe (parameters f) (Shapes.arrows e.exp_type)) in
  let body vars =
    List.iter2 (fun (var : Code.var) (name, _) -> var.name <- Option.value name ~default:"") vars described;
    enter scope e.exp_loc f f.steps vars
  in
  let func = synthetic scope Function ~title e.exp_loc (List.map (fun (_, ty) -> Some ty) described) body in
  { func with machine_arguments = machine_arity f + min 1 environment }

and named scope name e f =
  let environment = Footprint.environment scope ~own:[] [ e ] in
  let func = lower scope ~title:(local_title scope name) ~environment e f in
  close scope func ~words:(Footprint.closure ~arities:(arities f) ~environment)

and let_ scope (recursive : Asttypes.rec_flag) bindings body =
  match (recursive, bindings) with
  | _, [] -> body scope
  | Nonrecursive, { vb_pat; vb_expr; _ } :: rest -> bind scope vb_pat vb_expr (fun scope -> let_ scope recursive rest body)
  | Recursive, _ -> body (let_rec scope bindings)

(* [let a, b = x, y] builds no tuple. *)
and bind scope pattern e body =
  match (pattern.pat_desc, e.exp_desc, Compat.binding pattern, view e) with
  | Tpat_tuple patterns, Texp_tuple parts, _, _ ->
      ignore (Scope.charge scope e);
      List.fold_left2 (fun body pattern part scope -> bind scope pattern part body) body patterns parts scope
  | _, _, Some (id, _, _), Some f -> Matching.bind scope pattern (named scope (Ident.name id) e f) body
  | _ -> Matching.bind scope pattern (Scope.value scope e) body

and let_rec (scope : Scope.t) bindings =
  let ids = let_bound_idents bindings and expressions = List.map (fun binding -> binding.vb_expr) bindings in
  let selves = Scope.from_left (fun _ -> Builder.fresh scope.builder) ids in
  let declare scope id (self, e) = Scope.bind scope id (Some e.exp_type) self in
  let inner = List.fold_left2 declare scope ids (List.combine selves expressions) in
  let functions = List.filter_map view expressions in
  if List.compare_lengths functions expressions = 0 then recursive_functions inner ids selves expressions functions
  else cyclic_values inner selves expressions;
  inner

and recursive_functions scope ids selves expressions functions =
  let environment = Footprint.environment scope ~own:ids expressions in
  let member (id, (e, f)) = lower scope ~title:(local_title scope (Ident.name id)) ~environment e f in
  let members = List.combine selves (Scope.from_left member (List.combine ids (List.combine expressions functions))) in
  let group = Builder.group scope.builder members in
  let words = Footprint.closure ~arities:(List.concat_map arities functions) ~environment in
  let define member (self, (func : Code.func)) =
    Builder.emit_as scope.builder func.location self (Closure { group; member; words = (if member = 0 then words else 0) })
  in
  List.iteri define members

(* Each value is allocated twice: first as an empty block for the others to point to, which is then filled in. *)
and cyclic_values scope selves expressions =
  List.iter2 (fun self e -> Builder.emit_as scope.builder e.exp_loc self (Unknown "a cyclic value")) selves expressions;
  let evaluate e =
    let block = Scope.block scope (fun () -> Scope.value scope e) in
    Scope.allocate scope e.exp_loc (max (words_allocated block) (Footprint.closure ~arities:[ 2 ] ~environment:1));
    ignore (Builder.splice scope.builder block)
  in
  List.iter evaluate expressions

let anonymous scope e f = named scope "fun" e f

let continuation scope case partial =
  let e = case.c_rhs and f = { Compat.steps = []; body = Cases (Nolabel, [ case ], partial) } in
  (* The pattern may name an exception, which the closure must then hold too. *)
  let exceptions = if Pattern.is_volatile (Pattern.of_typed scope.Scope.tables case.c_lhs) then 1 else 0 in
  let environment = Footprint.environment scope ~own:[] [ e ] + exceptions in
  let func =
    synthetic scope Function ~title:(local_title scope "fun") e.exp_loc [ Some case.c_lhs.pat_type ]
      (enter scope e.exp_loc f [])
  in
  let arity = machine_arity f + if Option.is_some (view e) then 1 else 0 in
  close scope { func with machine_arguments = arity + 1 } ~words:(Footprint.closure ~arities:[ arity ] ~environment)

let lazy_ scope span e =
  let body _ = Scope.lower scope Tail e in
  let func = synthetic scope Function ~title:(local_title scope "lazy") span [ Some Predef.type_unit ] body in
  let words = Footprint.closure ~arities:[ 1 ] ~environment:(Footprint.environment scope ~own:[] [ e ]) in
  Scope.emit scope span (Lazy { thunk = close scope func ~words; words = 2 })
