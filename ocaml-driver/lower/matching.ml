open Typedtree

type arm = { pattern : Pattern.t; guard : expression option; body : Scope.t -> Code.var }

let bind_variable scope ({ id; ty; short; _ } : Pattern.variable) var =
  Scope.mark_short var short;
  Scope.bind scope id (Some ty) var

let bind_all scope pattern vars = List.fold_left2 bind_variable scope (Pattern.variables pattern) vars

(* The values of an arm's variables, in the order of [Pattern.variables]. *)
let bound_values scope span pattern bindings =
  let value ({ id; _ } : Pattern.variable) =
    match snd (List.find (fun (bound, _) -> Ident.same bound id) bindings) with
    | Decision.Value var -> var
    | Parts parts -> Scope.tuple scope span parts
  in
  Scope.from_left value (Pattern.variables pattern)

let enter scope arm vars ~otherwise =
  let scope = bind_all scope arm.pattern vars in
  match arm.guard with
  | None -> arm.body scope
  | Some guard -> Condition.lower scope guard ~yes:(Once (fun () -> arm.body scope)) ~no:otherwise

(* Emits one test. Each case is a head, the variables of its fields, and the code that follows. *)
let test (scope : Scope.t) span subject cases default =
  let define var operation = Builder.emit_as scope.builder span var operation in
  let block (_, _, next) = Scope.block scope next in
  let otherwise () = Scope.block scope (Option.value default ~default:Builder.raise_) in
  match (cases : (Pattern.head * Code.var list * (unit -> Code.var)) list) with
  | [ (Mutable (place, holder), [ content ], next) ] ->
      define content (Read { place; cell = None; holder = Some holder });
      next ()
  | [ (Lazy, [ content ], next) ] ->
      content.same_as <- Some (Scope.force scope span subject);
      next ()
  | [ (Flat_float, [ content ], next) ] ->
      Scope.allocate scope span Shapes.float_words;
      define content (Unknown Flat_element);
      next ()
  | (Boolean _, _, _) :: _ ->
      let side truth =
        match List.find_opt (fun (head, _, _) -> head = Pattern.Boolean truth) cases with
        | Some case -> block case
        | None -> otherwise ()
      in
      let yes = side true in
      Scope.emit scope span (If (subject, yes, side false))
  | (Integer _, _, _) :: _ ->
      let case = function (Pattern.Integer n, _, _) as case -> Some (n, block case) | _ -> None in
      let cases = List.filter_map case cases in
      Scope.emit scope span (Switch (subject, cases, otherwise ()))
  | (Constructor _, _, _) :: _ ->
      let arm = function
        | (Pattern.Constructor { constructor; _ }, fields, _) as case ->
            Some { Code.constructor; fields; block = block case }
        | _ -> None
      in
      let arms = List.filter_map arm cases in
      Scope.emit scope span (Match (subject, arms, Option.map (Scope.block scope) default))
  | _ ->
      let choice ((head : Pattern.head), fields, next) =
        let content = match head with Opaque { content; _ } -> content | _ -> None in
        Scope.block scope (fun () ->
            List.iter (fun field -> define field (Unknown (Option.get content))) fields;
            next ())
      in
      let choices = Scope.from_left choice cases in
      Scope.emit scope span (Choice (choices @ [ otherwise () ]))

let emit_tree (scope : Scope.t) span arms tree ~fail =
  let join = Builder.join scope.builder span in
  let rec walk labels : Decision.tree -> Code.var = function
    | Fail -> fail ()
    | Select { arm; bindings; otherwise } -> (
        let vars = bound_values scope span arms.(arm).pattern bindings in
        match List.assoc_opt arm labels with
        | Some label -> Builder.jump label vars
        | None -> enter scope arms.(arm) vars ~otherwise:(Once (fun () -> walk labels otherwise)))
    | Test { subject; branches; default } ->
        let rec gather cases : Decision.branch list -> Code.var = function
          | [] -> test scope span subject (List.rev cases) (Option.map (fun tree () -> walk labels tree) default)
          | { heads = [ (head, fields) ]; next } :: rest ->
              gather ((head, fields, fun () -> walk labels next) :: cases) rest
          | { heads; next } :: rest ->
              join ~handler:(fun _ -> walk labels next) @@ fun label ->
              let case (head, fields) = (head, fields, fun () -> Builder.jump label []) in
              gather (List.rev_append (List.map case heads) cases) rest
        in
        gather [] branches
  in
  let rec share labels = function
    | [] -> walk labels tree
    | arm :: rest ->
        join ~handler:(enter scope arms.(arm) ~otherwise:(Exit fail)) (fun label -> share ((arm, label) :: labels) rest)
  in
  share [] (Decision.repeated tree)

let run (scope : Scope.t) span subject arms ~fail =
  let summary index arm = { Decision.index; pattern = arm.pattern; guarded = Option.is_some arm.guard } in
  let by_index = Array.of_list arms in
  let rec in_turn = function
    | [] -> fail ()
    | [ last ] -> emit_tree scope span by_index last ~fail
    | tree :: rest ->
        Builder.join scope.builder span ~handler:(fun _ -> in_turn rest) @@ fun label ->
        emit_tree scope span by_index tree ~fail:(fun () -> Builder.jump label [])
  in
  match Decision.plan scope.builder subject (List.mapi summary arms) with
  | Some trees -> in_turn trees
  | None -> Scope.unsupported scope span Too_many_alternatives

(* A total match fails only on paths that its types rule out. *)
let failure scope span partial () = match partial with Partial -> Scope.fail scope span | Total -> Builder.raise_ ()

let bind (scope : Scope.t) (p : pattern) var body =
  match Pattern.of_typed scope.tables p with
  | Any -> body scope
  | Bind (variable, Any) -> body (bind_variable scope variable var)
  | pattern ->
      run scope p.pat_loc (Value var) [ { pattern; guard = None; body } ] ~fail:(failure scope p.pat_loc Partial)

let arm (scope : Scope.t) position pattern case =
  let body scope = Scope.lower scope position case.c_rhs in
  { pattern = Pattern.of_typed scope.tables pattern; guard = case.c_guard; body }

let arms scope position cases = List.map (fun case -> arm scope position case.c_lhs case) cases

let cases scope position span var cases partial =
  run scope span (Value var) (arms scope position cases) ~fail:(failure scope span partial)

let handle scope span body arms =
  let body = Scope.block scope body in
  let handler () =
    run scope span (Value (Scope.emit scope span (Unknown Caught_exception))) arms ~fail:Builder.raise_
  in
  Scope.emit scope span (Try (body, Scope.block scope handler))

let try_ scope position span body cases =
  let rec inside : Code.position -> Code.position = function
    | Inner -> Inner
    | Tail | Under_handler _ -> Under_handler span
    | Transformed { destination; outer } -> Transformed { destination; outer = inside outer }
  in
  handle scope span (fun () -> Scope.lower scope (inside position) body) (arms scope position cases)

let match_with_handler (scope : Scope.t) span e ~values ~exceptions ~fail =
  let parts = match e.exp_desc with Texp_tuple parts -> Some (Compat.components parts) | _ -> None in
  let evaluate () =
    match parts with
    | Some parts ->
        ignore (Scope.charge scope e);
        Scope.values scope parts
    | None -> [ Scope.value scope e ]
  in
  let subject : Code.var list -> Decision.subject = function [ var ] -> Value var | vars -> Parts vars in
  Builder.join ~leaves_try:true scope.builder span
    ~handler:(fun vars -> run scope span (subject vars) values ~fail)
    (fun label -> handle scope span (fun () -> Builder.jump label (evaluate ())) exceptions)

(* Alone among tuples, the subject of a match without a handler is evaluated from the left. *)
let subject scope e : Decision.subject =
  let e = Scope.charge scope e in
  match e.exp_desc with
  | Texp_tuple parts -> Parts (Scope.from_left (Scope.value scope) (Compat.components parts))
  | _ -> Value (Scope.value scope e)

let match_ (scope : Scope.t) position span e cases partial =
  let fail = failure scope span partial in
  let rec sort values exceptions = function
    | [] when exceptions = [] -> run scope span (subject scope e) (List.rev values) ~fail
    | [] -> match_with_handler scope span e ~values:(List.rev values) ~exceptions:(List.rev exceptions) ~fail
    | case :: rest -> (
        match split_pattern case.c_lhs with
        | None, None -> sort values exceptions rest
        | Some p, None -> sort (arm scope position p case :: values) exceptions rest
        | None, Some p -> sort values (arm scope position p case :: exceptions) rest
        | Some for_value, Some for_exception ->
            let shared = arm scope position for_value case in
            Builder.join scope.builder span ~handler:(enter scope shared ~otherwise:(Exit fail)) @@ fun label ->
            let body (scope : Scope.t) =
              let value ({ id; _ } : Pattern.variable) = Ident.Map.find id scope.locals in
              Builder.jump label (List.map value (Pattern.variables shared.pattern))
            in
            let on pattern = { pattern; guard = None; body } in
            sort (on shared.pattern :: values) (on (Pattern.of_typed scope.tables for_exception) :: exceptions) rest)
  in
  sort [] [] cases
