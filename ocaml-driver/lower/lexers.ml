open Typedtree

let name_of pattern = Option.map (fun (id, _, _) -> Ident.name id) (Compat.binding pattern)
let is_rule id = String.starts_with ~prefix:"__ocaml_lex_" (Ident.name id)

(* A rule is a function that calls its generated twin with the state to start in. *)
let find tables structure =
  let automaton = ref None and default = Tast_iterator.default_iterator in
  let rec note_start e =
    match (e.exp_desc, Parameters.view e, Syntax.application e) with
    | _, Some { body = Body body; _ }, _ | Texp_sequence (_, body), _, _ -> note_start body
    | _, _, ({ exp_desc = Texp_ident (Pident id, _, _); _ }, arguments) when is_rule id -> (
        match (List.rev arguments, !automaton) with
        | (_, Some { exp_desc = Texp_constant (Const_int start); _ }) :: _, Some automaton ->
            Option.iter (Tables.add_lexer_rule tables id) (Automaton.rule automaton start)
        | _ -> ())
    | _ -> ()
  in
  let value_binding _ binding =
    if name_of binding.vb_pat = Some "__ocaml_lex_tables" then automaton := Automaton.of_expression binding.vb_expr
    else if Option.is_some !automaton then note_start binding.vb_expr
  in
  let iterator = { default with value_binding; expr = (fun _ _ -> ()) } in
  iterator.structure iterator structure

let engine (scope : Scope.t) span callee operands =
  let arguments = Scope.values scope operands in
  Scope.emit scope span (Apply { callee = Scope.value scope callee; arguments; position = Inner; linkage = Engine })

let marking (scope : Scope.t) subject cases =
  match (Option.bind scope.running (Tables.lexer_rule scope.tables), Syntax.application subject) with
  | Some { empty; lookahead; is_far }, (callee, [ (_, Some tables); (_, Some state); (_, Some lexbuf) ])
    when Syntax.place tables = "__ocaml_lex_tables" ->
      let mark scope case : Code.operation =
        match fst (split_pattern case.c_lhs) with
        | Some { pat_desc = Tpat_constant (Const_int action); _ } ->
            Token { buffer = Scope.value scope lexbuf; may_be_empty = List.mem action empty; lookahead; is_far }
        | _ -> Refill
      in
      let lower (inner : Scope.t) position e =
        let inner = { inner with lower = scope.lower } in
        if e == subject then engine inner e.exp_loc callee [ tables; state; lexbuf ]
        else begin
          let is_action case = case.c_rhs == e in
          List.iter (fun case -> ignore (Scope.emit inner subject.exp_loc (mark inner case))) (List.filter is_action cases);
          Scope.lower inner position e
        end
      in
      { scope with lower }
  | _ -> scope
