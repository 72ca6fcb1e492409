open Typedtree

let assertion (scope : Scope.t) span condition =
  let pass () = Scope.unit scope span in
  let check () = Condition.lower scope condition ~yes:(Once pass) ~no:(Exit (fun () -> Scope.fail scope span)) in
  match condition.exp_desc with
  | Texp_construct (_, { cstr_name = "false"; _ }, _) -> check ()
  | _ when Tables.may_skip_assertions scope.tables ->
      Scope.emit scope span (Choice (Scope.from_left (Scope.block scope) [ check; pass ]))
  | _ -> check ()

let pieces scope e = Local_module.pieces scope (fun iterator -> Tast_iterator.default_iterator.expr iterator e)

let rec lower scope position e =
  let var = described scope position (Scope.charge scope e) in
  Scope.mark_short var (Annotations.short (Annotations.of_expression e));
  var

and described scope position e =
  let span = e.exp_loc in
  match Compat.expression e with
  | Function f -> Functions.anonymous scope e f
  | Match (subject, cases, partial) ->
      Matching.match_ (Lexers.marking scope subject cases) position span subject cases partial
  | Try (body, cases) -> Matching.try_ scope position span body cases
  | Effect_handler handler -> Handlers.lower scope position span handler
  | Assert condition -> assertion scope span condition
  | Array elements -> Data.array scope span elements
  | Atomic_location record -> Data.atomic_location scope position span record
  | Send call -> Objects.send scope position span call []
  | Common description -> common scope position e description

and common scope position e description =
  let span = e.exp_loc in
  match description with
  | Texp_ident (path, _, _) -> Calls.identifier scope e path
  | Texp_apply (callee, arguments) -> (
      let arguments = List.map snd (Compat.arguments arguments) in
      match Compat.expression callee with
      | Send call when List.for_all Option.is_some arguments && not (Ticks.marks callee) ->
          Objects.send scope position span call (List.filter_map Fun.id arguments)
      | _ -> Calls.application scope position e)
  | Texp_letop { let_; ands; body; partial; _ } ->
      Calls.binding_operators scope position let_ ands body partial
  | Texp_let (Nonrecursive, bindings, body) ->
      let bind binding rest scope =
        match References.variable binding ~body with
        | Some (id, content) -> rest (References.create scope id content)
        | None -> Functions.let_ scope binding (fun scope -> rest (References.doubt scope binding ~body))
      in
      List.fold_right bind bindings (fun scope -> lower scope position body) scope
  | Texp_let (Recursive, bindings, body) -> lower (Functions.let_rec scope bindings) position body
  | Texp_lazy body -> Functions.lazy_ scope span body
  | Texp_constant c -> Data.constant scope span c
  | Texp_tuple parts -> Data.tuple scope position span (Compat.components parts)
  | Texp_construct (_, c, arguments) -> Formats.describe scope e (Data.construct scope position span c arguments)
  | Texp_variant (tag, argument) -> Data.variant scope position e tag argument
  | Texp_record { fields; extended_expression; _ } -> Data.record scope position span fields extended_expression
  | Texp_field (record, _, label) -> Data.field scope e record label
  | Texp_setfield (record, _, label, content) -> Data.set_field scope span record label content
  | Texp_extension_constructor _ -> Scope.emit scope span Scalar
  | Texp_ifthenelse (condition, yes, no) ->
      let otherwise () = match no with Some no -> lower scope position no | None -> Scope.unit scope span in
      Condition.lower scope condition ~yes:(Once (fun () -> lower scope position yes)) ~no:(Once otherwise)
  | Texp_sequence (first, second) ->
      ignore (Scope.value scope first);
      lower scope position second
  | Texp_while (condition, body) -> Loops.while_ scope span condition body
  | Texp_for (index, _, first, last, direction, body) -> Loops.for_ scope span index ~first ~last direction body
  | Texp_letmodule (id, _, _, m, body) -> Local_module.bind scope id m (fun scope -> lower scope position body)
  | Texp_open (declaration, body) -> Local_module.open_ scope declaration (fun scope -> lower scope position body)
  | Texp_pack m -> Local_module.pack scope m
  | Texp_letexception (constructor, body) -> lower (Local_module.exception_ scope constructor) position body
  | Texp_unreachable -> Builder.raise_ ()
  | Texp_new (path, _, _) -> Objects.new_ scope span path
  | Texp_instvar (_, path, name) -> Objects.instance_variable scope span path name.txt
  | Texp_setinstvar (_, _, _, content) ->
      ignore (Scope.value scope content);
      Scope.unit scope span
  | Texp_object (body, _) -> (
      match Objects.immediate scope span body with
      | Some created -> created
      | None ->
          ignore (pieces scope e);
          Scope.unsupported scope span Object)
  | _ -> Unsupported.operation scope Object e

let scope tables ~owner =
  let builder = Builder.create () and locals = Ident.Map.empty and members = Path.Map.empty in
  { Scope.tables; builder; locals; members; cells = Ident.Set.empty; copies = 1; owner; running = None; lower }
