(* From OCaml 5.2, a function has the parameters that it is written with. *)
open Parsetree
open Ast_helper

let map_body wrap e =
  match e.pexp_desc with
  | Pexp_function (parameters, result, Pfunction_body body) ->
      { e with pexp_desc = Pexp_function (parameters, result, Pfunction_body (wrap body)) }
  | Pexp_function (parameters, result, Pfunction_cases (cases, loc, _)) ->
      let name = "last argument" in
      let last = { pparam_loc = loc; pparam_desc = Pparam_val (Nolabel, None, Pat.var (Location.mknoloc name)) } in
      let body = Pfunction_body (wrap (Exp.match_ (Exp.ident (Location.mknoloc (Longident.Lident name))) cases)) in
      let pexp_desc =
        match result with
        | None -> Pexp_function (parameters @ [ last ], None, body)
        | Some _ -> Pexp_function (parameters, result, Pfunction_body (Exp.function_ [ last ] None body))
      in
      { e with pexp_desc }
  | _ -> e
