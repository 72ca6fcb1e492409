open Typedtree

let rec lower (scope : Scope.t) position e =
  let e = Scope.charge scope e in
  let span = e.exp_loc in
  match Compat.expression e with
  | Function f -> Functions.anonymous scope e f
  | Match (subject, cases, partial) -> Matching.match_ scope position span subject cases partial
  | Try (body, cases) -> Matching.try_ scope position span body cases
  | Effect_handler -> Scope.emit scope span (Unsupported "an effect handler")
  | Assert condition ->
      Condition.lower scope condition
        ~yes:(Once (fun () -> Scope.unit scope span))
        ~no:(Exit (fun () -> Scope.fail scope span))
  | Array elements -> Data.array scope span elements
  | Atomic_location record -> Data.atomic_location scope position span record
  | Common description -> common scope position e description

and common scope position e description =
  let span = e.exp_loc in
  match description with
  | Texp_ident (path, _, _) -> Calls.identifier scope e path
  | Texp_apply _ -> Calls.application scope position e
  | Texp_letop { let_; ands; body; partial; _ } ->
      Calls.binding_operators scope position e.exp_type let_ ands body partial
  | Texp_let (Nonrecursive, bindings, body) ->
      let bind binding rest scope =
        match References.variable binding ~body with
        | Some (id, content) -> rest (References.create scope id content)
        | None -> Functions.let_ scope binding rest
      in
      List.fold_right bind bindings (fun scope -> lower scope position body) scope
  | Texp_let (Recursive, bindings, body) -> lower (Functions.let_rec scope bindings) position body
  | Texp_lazy body -> Functions.lazy_ scope span body
  | Texp_constant c -> Data.constant scope span c
  | Texp_tuple parts -> Data.tuple scope position span (Compat.components parts)
  | Texp_construct (_, c, arguments) -> Data.construct scope position span c arguments
  | Texp_variant (tag, argument) -> Data.variant scope position e tag argument
  | Texp_record { fields; extended_expression; _ } -> Data.record scope position span fields extended_expression
  | Texp_field (record, _, label) -> Data.field scope e record label
  | Texp_setfield (record, _, _, content) ->
      Scope.builtin scope span "%setfield" (Scope.values scope [ record; content ])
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
  | Texp_send _ -> Scope.emit scope span (Unsupported "a method call")
  | _ -> Scope.emit scope span (Unsupported "an object")

let scope tables ~owner =
  let builder = Builder.create () and locals = Ident.Map.empty in
  { Scope.tables; builder; locals; members = Path.Map.empty; cells = Ident.Set.empty; copies = 1; owner; lower }
