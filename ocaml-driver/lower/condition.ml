open Typedtree

type branch = Once of (unit -> Code.var) | Exit of (unit -> Code.var)

let run (Once lower | Exit lower) = lower ()

let share (scope : Scope.t) span branch use =
  match branch with
  | Exit _ -> use branch
  | Once lower ->
      Builder.join scope.builder span
        ~handler:(fun _ -> lower ())
        (fun label -> use (Exit (fun () -> Builder.jump label [])))

let is_constant_constructor e =
  match e.exp_desc with
  | _ when Ticks.marks e -> false
  | Texp_construct (_, { cstr_tag = Cstr_constant _; _ }, []) | Texp_variant (_, None) -> true
  | _ -> false

(* The subject, the constructor, and whether the test is for equality. *)
let constructor_test e =
  match Syntax.primitive e with
  | Some ((("%equal" | "%eq" | "%notequal" | "%noteq") as name), [ left; right ]) ->
      let equal = name = "%equal" || name = "%eq" in
      if is_constant_constructor right then Some (left, right, equal)
      else if is_constant_constructor left then Some (right, left, equal)
      else None
  | _ -> None

let is_match e = Option.is_some (constructor_test e)

let rec lower (scope : Scope.t) e ~yes ~no =
  let e = Scope.charge scope e in
  let span = e.exp_loc in
  match (e.exp_desc, Syntax.primitive e, constructor_test e) with
  | Texp_construct (_, { cstr_name = "true"; _ }, []), _, _ -> run yes
  | Texp_construct (_, { cstr_name = "false"; _ }, []), _, _ -> run no
  | _, Some ("%boolnot", [ operand ]), _ -> lower scope operand ~yes:no ~no:yes
  | _, Some ("%sequand", [ left; right ]), _ ->
      share scope span no (fun no -> lower scope left ~yes:(Once (fun () -> lower scope right ~yes ~no)) ~no)
  | _, Some ("%sequor", [ left; right ]), _ ->
      share scope span yes (fun yes -> lower scope left ~yes ~no:(Once (fun () -> lower scope right ~yes ~no)))
  | _, _, Some (subject, constant, true) -> is_constructor scope span subject constant ~yes ~no
  | _, _, Some (subject, constant, false) -> is_constructor scope span subject constant ~yes:no ~no:yes
  | _ -> two_ways scope span (Scope.value scope e) ~yes ~no (fun test yes no -> Code.If (test, yes, no))

and two_ways scope span subject ~yes ~no operation =
  let yes = Scope.block scope (fun () -> run yes) in
  let no = Scope.block scope (fun () -> run no) in
  Scope.emit scope span (operation subject yes no)

and is_constructor scope span subject constant ~yes ~no =
  let test constructor =
    two_ways scope span (Scope.value scope subject) ~yes ~no (fun subject block default ->
        Match (subject, [ { constructor; fields = []; block } ], Some default))
  in
  match constant.exp_desc with
  | Texp_variant (tag, _) -> test (Constructors.of_tag scope.tables subject.exp_type tag ~arity:0)
  | Texp_construct (_, { cstr_name = "true"; _ }, _) -> lower scope subject ~yes ~no
  | Texp_construct (_, { cstr_name = "false"; _ }, _) -> lower scope subject ~yes:no ~no:yes
  | Texp_construct (_, c, _) -> test (Constructors.of_description scope.tables c)
  | _ -> invalid_arg "Condition.is_constructor"
