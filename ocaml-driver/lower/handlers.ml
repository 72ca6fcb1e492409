open Typedtree

(* The model has no bound under [heap], so no words are counted. *)
let closure (scope : Scope.t) span types body =
  let title = Functions.local_title scope "handler" and inner = { scope with running = None } in
  Functions.close scope (Functions.synthetic scope Function ~title span types (body inner)) ~words:0

let lower scope (position : Code.position) span ({ subject; values; exceptions; effects } : Compat.handler) =
  let compute = closure scope span [ Some Predef.type_unit ] (fun scope _ -> Scope.lower scope Tail subject) in
  (* An exception or an effect that no arm takes is passed on. *)
  let on cases partial scope parameters = Matching.cases scope Tail span (List.hd parameters) cases partial in
  let return =
    closure scope span [ Some subject.exp_type ]
      (match values with Some (cases, partial) -> on cases partial | None -> fun _ -> List.hd)
  in
  let raised = closure scope span [ Some Predef.type_exn ] (on exceptions Total) in
  let performed =
    closure scope span [ None; None ] @@ fun scope parameters ->
    let bind scope id = Scope.bind scope id None (List.nth parameters 1) in
    on (List.map fst effects) Total (List.fold_left bind scope (List.filter_map snd effects)) parameters
  in
  let callee = Scope.builtin scope span "%handle" [] and position : Code.position = if position = Tail then Tail else Inner in
  Scope.emit scope span (Apply { callee; arguments = [ compute; return; raised; performed ]; position; linkage = Generic })
