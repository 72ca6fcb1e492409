open Parsetree
open Ast_helper

type build = Plain | Tail | Naive

let build_named = function "plain" -> Plain | "tail" -> Tail | "naive" -> Naive | name -> invalid_arg name
let probes = "Bounds_probe"
let member unit name = Location.mknoloc (Option.get (Longident.unflatten [ unit; name ]))
let constructor name = Exp.construct (Location.mknoloc (Longident.Lident name)) None

let call unit name arguments =
  Exp.apply (Exp.ident (member unit name)) (List.map (fun argument -> (Asttypes.Nolabel, argument)) arguments)

let after probe body = Exp.sequence (call probes probe [ constructor "()" ]) body

let enter build body =
  let never = Exp.case (Pat.construct (member probes "Never") None) (Exp.assert_ (constructor "false")) in
  after "enter" (if build = Naive then Exp.try_ body [ never ] else body)

let add_probes build e =
  match e.pexp_desc with
  | Pexp_lazy body -> { e with pexp_desc = Pexp_lazy (enter build body) }
  | Pexp_while (test, body) -> { e with pexp_desc = Pexp_while (test, after "iterate" body) }
  | Pexp_for (i, first, last, way, body) -> { e with pexp_desc = Pexp_for (i, first, last, way, after "iterate" body) }
  | _ -> Compat.map_body (enter build) e

let add_tick unit attribute e =
  match attribute with
  | { attr_name = { txt = "bounds.tick"; _ }; attr_payload = PStr [ { pstr_desc = Pstr_eval (amount, _); _ } ]; _ } ->
      let amount = Scanf.sscanf (Pprintast.string_of_expression amount) "%_[( ]%f" string_of_float in
      Exp.sequence (call unit "tick" [ Exp.constant (Const.float amount) ]) e
  | _ -> e

(* A function that the compiler inlines, or turns into a jump, would hide its frame. *)
let keep_frame binding =
  let never = PStr [ Str.eval (Exp.ident (Location.mknoloc (Longident.Lident "never"))) ] in
  let kept = List.filter (fun a -> String.ends_with ~suffix:"tail_mod_cons" a.attr_name.txt) binding.pvb_attributes in
  let added = List.map (fun name -> Attr.mk (Location.mknoloc name) never) [ "inline"; "local" ] in
  { binding with pvb_attributes = added @ kept }

let structure ?ticks build source =
  let default = Ast_mapper.default_mapper in
  let expr self e =
    let e = default.expr self e in
    let probed = if build = Plain then e else add_probes build e in
    Option.fold ticks ~none:probed ~some:(fun unit -> List.fold_right (add_tick unit) e.pexp_attributes probed)
  in
  let value_binding self binding =
    match binding.pvb_pat.ppat_desc with
    (* The metrics count these as primitives. *)
    | Ppat_var { txt = "failwith" | "invalid_arg"; loc } when Filename.basename loc.loc_start.pos_fname = "stdlib.ml" ->
        binding
    | Ppat_var _ when build <> Plain -> keep_frame (default.value_binding self binding)
    | _ -> default.value_binding self binding
  in
  let mapper = { default with expr; value_binding } in
  mapper.structure mapper source
