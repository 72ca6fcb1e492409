open Parsetree

let reports_failure = function
  | { pexp_desc = Pexp_ident { txt; _ }; _ } -> List.mem (Longident.last txt) [ "failwith"; "invalid_arg"; "raise" ]
  | _ -> false

let collect source =
  let found = ref [] and default = Ast_iterator.default_iterator in
  let add (loc : Location.t) written =
    Option.iter (fun constant -> found := (loc.loc_start.pos_lnum, constant) :: !found) (Compat.constant written)
  in
  let expr self e =
    match e.pexp_desc with
    | Pexp_constant written -> add e.pexp_loc written
    | Pexp_apply (callee, _) when reports_failure callee -> ()
    | _ -> default.expr self e
  in
  let pat self p =
    match p.ppat_desc with
    | Ppat_constant written -> add p.ppat_loc written
    | Ppat_interval (low, high) -> List.iter (add p.ppat_loc) [ low; high ]
    | _ -> default.pat self p
  in
  let iterator = { default with expr; pat; attribute = (fun _ _ -> ()) } in
  iterator.structure iterator source;
  List.rev !found
