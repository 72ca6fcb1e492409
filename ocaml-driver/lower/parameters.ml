open Typedtree

let view e = match Compat.expression e with Function f when not (Ticks.marks e) -> Some f | _ -> None

let rec view_recursive e =
  let is_inert binding =
    match (binding.vb_pat.pat_desc, binding.vb_expr.exp_desc) with
    | Tpat_var _, (Texp_function _ | Texp_ident _) -> not (Ticks.marks binding.vb_expr)
    | _ -> false
  in
  match e.exp_desc with
  | Texp_open ({ open_expr = { mod_desc = Tmod_ident _; _ }; _ }, body) when not (Ticks.marks e) -> view_recursive body
  | Texp_let (Nonrecursive, bindings, body) when List.for_all is_inert bindings && not (Ticks.marks e) ->
      Option.map (fun (f : Compat.func) -> { f with steps = Let bindings :: f.steps }) (view_recursive body)
  | _ -> view e

(* The label of each parameter, with the patterns that match it. *)
let parameters (f : Compat.func) =
  let of_step : Compat.step -> _ = function
    | Parameter (label, pattern, _) | Defaulted (label, pattern, _) -> Some (label, [ pattern ])
    | Let _ -> None
  in
  let last =
    match f.body with Body _ -> [] | Cases (label, cases, _) -> [ (label, List.map (fun c -> c.c_lhs) cases) ]
  in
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

let signature ?definition arrows = describe (Option.fold definition ~none:[] ~some:written_parameters) arrows

let arity f = List.length (parameters f)

let components f =
  match parameters f with [ (_, { pat_desc = Tpat_tuple parts; _ } :: _) ] -> Some (List.length parts) | _ -> None

let is_tupled f = Option.is_some (components f)
let machine_arity f = Option.value (components f) ~default:(arity f)

(* A function with defaults is split in two: one fills them in, and calls the other. *)
let has_wrapper (f : Compat.func) =
  List.exists (function Compat.Defaulted _ | Let _ -> true | Parameter _ -> false) f.steps

let machine_arities f = machine_arity f :: (if has_wrapper f then [ machine_arity f ] else [])
let convention f = { Tables.parameters = arity f; takes_tuple = is_tupled f; has_wrapper = has_wrapper f }
