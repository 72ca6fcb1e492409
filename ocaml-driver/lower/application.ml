open Typedtree

type operand = Pending of expression | Ready of Code.var

let evaluate scope = function Pending e -> Scope.value scope e | Ready var -> var

(* The compiler calls a function's code directly only where it knows the function and has all its arguments, those of a
   tupled one as a tuple that is written out. What it may learn from other modules depends on [-opaque], and is not
   counted on. *)
let linkage (scope : Scope.t) callee arguments : Code.linkage =
  let is_tuple = function [ Pending { exp_desc = Texp_tuple _; _ } ] -> true | _ -> false in
  match callee with
  | Pending { exp_desc = Texp_ident (Pident id, _, _); _ } -> (
      match Tables.convention scope.tables id with
      | Some { parameters; takes_tuple; has_wrapper }
        when List.length arguments >= parameters && ((not takes_tuple) || is_tuple arguments) ->
          if Option.equal Ident.same scope.running (Some id) && not has_wrapper then Itself else Direct
      | _ -> Generic)
  | _ -> Generic

let kind : operand -> Order.kind = function Pending e -> Order.kind e | Ready _ -> Inert

let reboxing (scope : Scope.t) callee arguments =
  let declared =
    match callee with
    | Pending { exp_desc = Texp_ident (_, _, { val_type; _ }); _ } -> List.map snd (Shapes.arrows val_type)
    | _ -> []
  in
  let words index = function
    | Pending e -> Footprint.reboxing scope.tables ~declared:(List.nth_opt declared index) e
    | Ready _ -> 0
  in
  List.fold_left ( + ) 0 (List.mapi words arguments)

(* The type of the result, if it may be a node of a sequence. The linker sees whether it is the standard library's. *)
let node_type ty =
  match Compat.type_desc ty with Tconstr (path, [ _ ], _) when Path.last path = "node" -> Some ty | _ -> None

let call ?result scope position span callee arguments =
  let linkage : Code.linkage =
    match (linkage scope callee arguments, arguments, Option.bind result node_type) with
    | Generic, [ Pending { exp_desc = Texp_construct (_, { cstr_name = "()"; _ }, _); _ } ], Some node -> Sequence node
    | linkage, _, _ -> linkage
  and boxes = reboxing scope callee arguments in
  let finish callee arguments =
    Scope.allocate scope span boxes;
    Scope.emit scope span (Apply { callee; arguments; position; linkage })
  in
  let kind_of_arguments () = List.fold_left (fun all argument -> max all (kind argument)) Inert arguments in
  if kind callee = Active || (kind callee = Reader && kind_of_arguments () = Active) then
    (* The arguments keep their order among themselves, so they go as one operand. *)
    let values = ref [] in
    let all scope =
      values := Scope.from_right (evaluate scope) arguments;
      List.hd !values
    in
    let operands : Order.operand list =
      [
        { kind = kind callee; evaluate = (fun scope -> evaluate scope callee) };
        { kind = kind_of_arguments (); evaluate = all };
      ]
    in
    Order.any scope span operands (fun _ vars -> finish (List.hd vars) !values)
  else
    let arguments = Scope.from_right (evaluate scope) arguments in
    finish (evaluate scope callee) arguments

type slot = { optional : bool; domain : Types.type_expr option; operand : operand option }

(* An application that omits a label calls the function on the arguments before the gap, unless they are all
   optional, and returns a closure that waits for the missing one. [given] is in reverse. *)
let rec with_gaps ?result (scope : Scope.t) position span callee given slots =
  let operands slots = List.filter_map (fun slot -> slot.operand) slots in
  match slots with
  | [] -> call ?result scope position span callee (operands (List.rev given))
  | ({ operand = Some _; _ } as slot) :: rest ->
      with_gaps ?result scope position span callee (slot :: given) rest
  | gap :: rest ->
      let now, delayed = if List.for_all (fun slot -> slot.optional) given then ([], given) else (given, []) in
      let ready slot =
        { slot with operand = Option.map (fun operand -> Ready (evaluate scope operand)) slot.operand }
      in
      let handle () =
        if now = [] then evaluate scope callee else with_gaps scope Inner span callee now []
      in
      let handle, delayed, rest =
        if Compat.omission_starts_from_right then
          let rest = Scope.from_right ready rest in
          let delayed = Scope.from_right ready delayed in
          (handle (), delayed, rest)
        else
          let handle = handle () in
          (handle, delayed, Scope.from_left ready rest)
      in
      let body vars =
        let filled = List.map (fun var -> { gap with operand = Some (Ready var) }) vars in
        with_gaps { scope with running = None } Tail span (Ready handle) (filled @ delayed) rest
      in
      let held = function Ready var -> 1 + var.box | Pending e -> Footprint.environment scope ~own:[] [ e ] in
      let environment = List.fold_left (fun total operand -> total + held operand) 1 (operands (delayed @ rest)) in
      let func =
        Functions.synthetic scope Function ~title:(Functions.local_title scope "fun") span [ gap.domain ] body
      in
      Functions.close scope func ~words:(Footprint.closure ~arities:[ (if gap.optional then 2 else 1) ] ~environment)

let slots callee arguments =
  let domains = Array.of_list (Shapes.arrows callee.exp_type) in
  let slot index (label, argument) =
    let domain = if index < Array.length domains then Some (snd domains.(index)) else None in
    { optional = Btype.is_optional label; domain; operand = Option.map (fun e -> Pending e) argument }
  in
  List.mapi slot arguments

let labelled ?result scope position span callee arguments =
  with_gaps ?result scope position span (Pending callee) [] (slots callee arguments)
