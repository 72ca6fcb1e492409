open Typedtree

(* [turn] is given the loop's state, and a function that goes round again with a new one. *)
let loop (scope : Scope.t) span name ty initial turn =
  let self = Builder.fresh scope.builder in
  let call position state =
    Scope.emit scope span (Apply { callee = self; arguments = [ state ]; position; linkage = Direct })
  in
  let body parameters = turn (List.hd parameters) (call Tail) in
  let func = Functions.synthetic scope Loop ~title:(Functions.local_title scope name) span [ Some ty ] body in
  let group = Builder.group scope.builder [ (self, func) ] in
  Builder.emit_as scope.builder span self (Closure { group; member = 0; words = 0 });
  ignore (call Inner initial);
  Scope.unit scope span

let iterate scope span body =
  ignore (Scope.emit scope span Iterate);
  ignore (Scope.value scope body)

let while_ scope span condition body =
  loop scope span "while" Predef.type_unit (Scope.unit scope span) @@ fun state again ->
  let continue () =
    iterate scope span body;
    again state
  in
  Condition.lower scope condition ~yes:(Once continue) ~no:(Once (fun () -> Scope.unit scope span))

(* Whether evaluating it again is free and gives the same value. *)
let rec is_arithmetic e =
  (not (Ticks.marks e))
  &&
  match (e.exp_desc, Syntax.primitive e) with
  | (Texp_constant _ | Texp_ident (_, _, { val_kind = Val_reg; _ })), _ -> true
  | _, Some (("%addint" | "%subint" | "%mulint" | "%negint" | "%succint" | "%predint"), operands)
  | _, Some (("%string_length" | "%bytes_length" | "%array_length"), operands) ->
      List.for_all is_arithmetic operands
  | _ -> false

let for_ scope span index ~first ~last (direction : Asttypes.direction_flag) body =
  let first = Scope.value scope first in
  (* Computed inside, the limit is in terms of the variables that an inner loop sees too. *)
  let limit = if is_arithmetic last then fun () -> Scope.value scope last else Fun.const (Scope.value scope last) in
  loop scope span "for" Predef.type_int first @@ fun counter again ->
  let low, high, step =
    match direction with Upto -> (counter, limit (), "%addint") | Downto -> (limit (), counter, "%subint")
  in
  let test = Scope.emit scope span (Compare (Less_or_equal, low, high)) in
  let continue =
    Scope.block scope @@ fun () ->
    iterate (Scope.bind scope index None counter) span body;
    again (Scope.builtin scope span step [ counter; Scope.emit scope span (Integer 1) ])
  in
  Scope.emit scope span (If (test, continue, Scope.block scope (fun () -> Scope.unit scope span)))
