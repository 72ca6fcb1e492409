(* Before OCaml 5.2, directly nested functions are one function. *)
open Parsetree
open Ast_helper

let rec is_function e =
  match e.pexp_desc with
  | Pexp_fun _ | Pexp_function _ -> true
  | Pexp_newtype (_, e) | Pexp_constraint (e, _) -> is_function e
  | _ -> false

let map_body wrap e =
  match e.pexp_desc with
  | Pexp_fun (_, _, _, body) | Pexp_function [ { pc_guard = None; pc_rhs = body; _ } ] when is_function body -> e
  | Pexp_fun (label, default, pattern, body) -> { e with pexp_desc = Pexp_fun (label, default, pattern, wrap body) }
  | Pexp_function cases ->
      let name = "last argument" in
      let body = Exp.match_ (Exp.ident (Location.mknoloc (Longident.Lident name))) cases in
      { e with pexp_desc = Pexp_fun (Nolabel, None, Pat.var (Location.mknoloc name), wrap body) }
  | _ -> e
