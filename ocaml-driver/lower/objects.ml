open Typedtree

let class_name name = "class " ^ name

(* No method has this name. *)
let initialise = "(initialise)"

let apply scope span ?(position = Code.Inner) callee arguments =
  Scope.emit scope span (Apply { callee; arguments; position; linkage = Generic })

(* What the closure takes is counted with its object. *)
let lambda (scope : Scope.t) span name body =
  let title = Functions.local_title scope name and inside = { scope with running = None } in
  let func = Functions.synthetic scope Function ~title span [ None ] (fun vars -> body inside (List.hd vars)) in
  Functions.close scope func ~words:(Footprint.closure ~arities:[ 2 ] ~environment:(Ident.Map.cardinal scope.locals + 1))

let method_of scope span bundle name = Scope.emit scope span (Member { bundle; path = [ name ]; written = name })

let initialised scope span receiver =
  ignore (Scope.emit scope span (Send { receiver; name = initialise; arguments = []; position = Inner }));
  receiver

let class_value (scope : Scope.t) span path =
  let written = Syntax.written path and tables = scope.tables in
  let path =
    match Compat.path path with
    | _ when List.exists (fun id -> Ident.Map.mem id scope.locals) (Path.heads path) -> Tables.hidden tables
    | Dot (outer, name) -> Tables.member tables (Tables.path tables outer) (class_name name)
    | Root _ | Applied _ -> Tables.path tables path
  in
  Scope.emit scope span (Global { path; written; ty = None })

(* Methods know a class's parameters, and what it binds with [let], by other identifiers. *)
let rename scope copies =
  List.fold_left (fun scope (id, e) -> Scope.bind scope id (Some e.exp_type) (Scope.value scope e)) scope copies

let with_bindings scope (recursive : Asttypes.rec_flag) bindings copies continue =
  match recursive with
  | Nonrecursive -> Functions.let_all scope bindings (fun scope -> continue (rename scope copies))
  | Recursive -> continue (rename (Functions.let_rec scope bindings) copies)

type parts = { members : (string * Code.var) list; parents : Code.var list; initialisers : Code.var list }

let rec structure (scope : Scope.t) span { cstr_fields; _ } =
  let field (scope, parts) { cf_desc; cf_loc; _ } =
    match cf_desc with
    | Tcf_inherit (_, parent, _, _, methods) ->
        let parent = applied scope parent ~finish:(lambda scope cf_loc "inherit" (fun _ bundle -> bundle)) in
        let name scope (name, id) = Scope.bind scope id None (method_of scope cf_loc parent name) in
        (* A method that is inherited later replaces one that was defined earlier. *)
        let members = List.filter (fun (name, _) -> not (List.mem_assoc name methods)) parts.members in
        let initialisers = method_of scope cf_loc parent initialise :: parts.initialisers in
        (List.fold_left name scope methods, { members; parents = parent :: parts.parents; initialisers })
    | Tcf_val (_, _, _, Tcfk_concrete (_, e), _) ->
        ignore (Scope.value scope e);
        (scope, parts)
    | Tcf_method ({ txt = name; _ }, privacy, Tcfk_concrete (_, e)) ->
        let code = Scope.value scope e in
        let names = if privacy = Private then [ name; "private " ^ name ] else [ name ] in
        (scope, { parts with members = List.map (fun name -> (name, code)) names @ parts.members })
    | Tcf_initializer e -> (scope, { parts with initialisers = Scope.value scope e :: parts.initialisers })
    | Tcf_val _ | Tcf_method _ | Tcf_constraint _ | Tcf_attribute _ -> (scope, parts)
  in
  let empty = { members = []; parents = []; initialisers = [] } in
  let scope, { members; parents; initialisers } = List.fold_left field (scope, empty) cstr_fields in
  let run_all scope self =
    List.iter (fun code -> ignore (apply scope span code [ self ])) (List.rev initialisers);
    Scope.unit scope span
  in
  let members = (initialise, lambda scope span "initializer" run_all) :: members in
  Scope.emit scope span (Bundle { members; bases = parents; fields = Some (List.length cstr_fields) })

(* The function of the class's parameters, or with none what [finish] makes of the bundle. *)
and applied scope c ~finish =
  let span = c.cl_loc in
  match c.cl_desc with
  | Tcl_ident (path, _, _) -> apply scope span (class_value scope span path) [ finish ]
  | Tcl_structure body -> apply scope span finish [ structure scope span body ]
  | Tcl_fun (_, pattern, copies, body, _) ->
      lambda scope span "fun" @@ fun scope argument ->
      Matching.bind scope pattern argument (fun scope -> applied (rename scope copies) body ~finish)
  | Tcl_apply (callee, arguments) ->
      let arguments = List.map snd (Compat.arguments arguments) in
      let given = Scope.values scope (List.filter_map Fun.id arguments) in
      let callee = applied scope callee ~finish in
      if List.for_all Option.is_some arguments then apply scope span callee given
      else Scope.unsupported scope span Object ~given:(callee :: given)
  | Tcl_let (recursive, bindings, copies, body) ->
      with_bindings scope recursive bindings copies (fun scope -> applied scope body ~finish)
  | Tcl_constraint (inner, _, _, _, _) | Tcl_open (_, inner) -> applied scope inner ~finish

(* What comes before the first parameter is evaluated once, with the class. *)
let rec class_ scope c =
  match c.cl_desc with
  | Tcl_let (recursive, bindings, copies, body) ->
      with_bindings scope recursive bindings copies (fun scope -> class_ scope body)
  | Tcl_constraint (inner, _, _, _, _) | Tcl_open (_, inner) -> class_ scope inner
  | _ -> lambda scope c.cl_loc "new" (fun scope finish -> applied scope c ~finish)

let new_ scope span path =
  apply scope span (class_value scope span path) [ lambda scope span "new" (fun scope -> initialised scope span) ]

let immediate scope span body =
  let inherits field = match field.cf_desc with Tcf_inherit _ -> true | _ -> false in
  if List.exists inherits body.cstr_fields then None else Some (initialised scope span (structure scope span body))

let send (scope : Scope.t) position span (call : Compat.send) arguments =
  match call with
  | Of_ancestor { code; self } ->
      let arguments = Scope.values scope arguments and local path = Local_module.value scope span path Predef.type_unit in
      apply scope span ~position (local code) (local self :: arguments)
  | Of_object (receiver, name) ->
      let values = ref [] in
      let all scope =
        values := Scope.values scope arguments;
        Scope.unit scope span
      in
      let operands : Order.operand list =
        [
          { kind = Order.kind receiver; evaluate = (fun scope -> Scope.value scope receiver) };
          { kind = Order.kind_of_all arguments; evaluate = all };
        ]
      in
      Order.any scope span operands @@ fun scope vars ->
      Scope.emit scope span (Send { receiver = List.hd vars; name; arguments = !values; position })

let instance_variable (scope : Scope.t) span (path : Path.t) name =
  match path with
  | Pident id when Ident.Map.mem id scope.locals -> Ident.Map.find id scope.locals
  | _ -> Scope.emit scope span (Read { place = name; cell = None; holder = None })
