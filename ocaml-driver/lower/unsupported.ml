open Typedtree

let default = Tast_iterator.default_iterator

let pieces scope ~structure visit =
  let found = ref [] in
  let suspend span body =
    let title = Functions.local_title scope "fun" in
    let func = Functions.synthetic scope Function ~title span [ Some Predef.type_unit ] (fun _ -> body ()) in
    found := Functions.close scope func ~words:0 :: !found
  in
  let expr _ e =
    match Parameters.view e with
    | Some _ -> found := Scope.value scope e :: !found
    | None -> suspend e.exp_loc (fun () -> Scope.value scope e)
  in
  let module_expr iterator m =
    match m.mod_desc with
    | Tmod_structure _ -> suspend m.mod_loc (fun () -> structure scope m)
    | _ -> default.module_expr iterator m
  in
  visit { default with expr; module_expr };
  List.rev !found

let operation scope construct e =
  default.expr { default with expr = (fun _ operand -> ignore (Scope.value scope operand)) } e;
  Scope.unsupported scope e.exp_loc construct
