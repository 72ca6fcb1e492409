open Parsetree

type found = { annotations : Annotations.t; mutable values : Json.t list }

(* A module type that the file defines, with those that were in scope there. *)
type definition = Definition of module_type * (string * definition) list

let rec head ty =
  match ty.ptyp_desc with
  | Ptyp_constr ({ txt = Lident name; _ }, _) -> name
  | Ptyp_constr ({ txt; _ }, _) -> Format.asprintf "%a" Pprintast.longident txt
  | Ptyp_var name -> "'" ^ name
  | Ptyp_arrow _ -> "->"
  | Ptyp_tuple _ -> "*"
  | Ptyp_alias (inner, _) | Ptyp_poly (_, inner) -> head inner
  | _ -> "_"

let rec parameters ty : Json.t list =
  match ty.ptyp_desc with
  | Ptyp_arrow (label, domain, range) ->
      let label : Json.t = match label with Nolabel -> Null | Labelled name | Optional name -> String name in
      List [ label; String (head domain) ] :: parameters range
  | Ptyp_poly (_, inner) -> parameters inner
  | _ -> []

let annotate found = Annotations.add found.annotations

let rec module_type found known prefix m =
  match m.pmty_desc with
  | Pmty_signature items -> signature found known prefix items
  | Pmty_functor (_, inner) | Pmty_with (inner, _) -> module_type found known prefix inner
  | Pmty_ident { txt = Lident name; _ } when List.mem_assoc name known ->
      let (Definition (m, known)) = List.assoc name known in
      module_type found known prefix m
  | _ -> found.values <- List [ String (Annotations.qualify prefix "_"); List [] ] :: found.values

and submodule found known prefix declaration =
  let owner = Annotations.qualify prefix (Option.value declaration.pmd_name.txt ~default:"_") in
  annotate found ~owner Module declaration.pmd_attributes;
  module_type found known owner declaration.pmd_type

and signature found known prefix = function
  | [] -> ()
  | { psig_desc = Psig_modtype { pmtd_name; pmtd_type = Some m; _ }; _ } :: rest ->
      signature found ((pmtd_name.txt, Definition (m, known)) :: known) prefix rest
  | item :: rest ->
      (match item.psig_desc with
      | Psig_value value ->
          let owner = Annotations.qualify prefix value.pval_name.txt in
          annotate found ~owner (Value None) value.pval_attributes;
          found.values <- List [ String owner; List (parameters value.pval_type) ] :: found.values
      | Psig_module declaration -> submodule found known prefix declaration
      | Psig_recmodule declarations -> List.iter (submodule found known prefix) declarations
      | Psig_include { pincl_mod; _ } -> module_type found known prefix pincl_mod
      | Psig_attribute attribute -> annotate found ~owner:prefix Module [ attribute ]
      | _ -> ());
      signature found known prefix rest

let describe ~source items =
  let lines = Lines.create ~source (lazy None) in
  let found = { annotations = Annotations.create lines; values = [] } in
  signature found [] "" items;
  Annotations.add_rest_of_signature found.annotations items;
  Json.List [ String source; Annotations.to_json found.annotations; List (List.rev found.values); Lines.regions lines ]
