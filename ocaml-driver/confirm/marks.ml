open Parsetree
open Ast_helper

type site = { number : int; file : string; first : int * int; last : int * int }

let probe = Instrument.call Instrument.probes
let number value = Exp.constant (Const.int value)
let unit = Location.mknoloc (Longident.Lident "()")

let branches ~first source =
  let next = ref first and default = Ast_mapper.default_mapper in
  let mark e =
    incr next;
    if e.pexp_desc = Pexp_unreachable then e else Exp.sequence (probe "branch" [ number !next ]) e
  in
  let case c = { c with pc_rhs = mark c.pc_rhs } in
  let expr self e =
    let e = default.expr self e in
    let pexp_desc =
      match e.pexp_desc with
      | Pexp_match (subject, cases) -> Pexp_match (subject, List.map case cases)
      | Pexp_try (body, cases) -> Pexp_try (body, List.map case cases)
      | Pexp_ifthenelse (test, yes, no) -> Pexp_ifthenelse (test, mark yes, Option.map mark no)
      | Pexp_apply (({ pexp_desc = Pexp_ident { txt = Lident "&&"; _ }; _ } as both), [ left; (label, right) ]) ->
          Pexp_apply (both, [ left; (label, mark right) ])
      | other -> other
    in
    { e with pexp_desc }
  in
  let mapper = { default with expr } in
  mapper.structure mapper source

let place (p : Lexing.position) = (p.pos_lnum, p.pos_cnum - p.pos_bol)

let holds site ({ loc_start; loc_end; _ } : Location.t) =
  Filename.basename loc_start.pos_fname = site.file && place loc_start <= site.first && site.last <= place loc_end

(* A name can be watched only as an argument: anywhere else it could lose its polymorphism. *)
let candidates e =
  let named (_, argument) = match argument.pexp_desc with Pexp_ident _ -> Some argument | _ -> None in
  match e.pexp_desc with
  | Pexp_apply (_, arguments) -> e :: List.filter_map named arguments
  | Pexp_letop _ | Pexp_send _ | Pexp_while _ | Pexp_for _ -> [ e ]
  | _ -> []

(* There are several if a preprocessor has copied the code. *)
let smallest_around site source =
  let found = ref [] and default = Ast_iterator.default_iterator in
  let expr self e =
    found := List.filter (fun e -> holds site e.pexp_loc) (candidates e) @ !found;
    default.expr self e
  in
  let iterator = { default with expr } in
  iterator.structure iterator source;
  let width e = e.pexp_loc.loc_end.pos_cnum - e.pexp_loc.loc_start.pos_cnum in
  let least = List.fold_left (fun least e -> Int.min least (width e)) max_int !found in
  List.filter (fun e -> width e = least) !found

let sites wanted source =
  let chosen = List.concat_map (fun site -> List.map (fun e -> (e, site)) (smallest_around site source)) wanted in
  let default = Ast_mapper.default_mapper in
  let watch inner (_, site) =
    let suspended = Compat.lambda (Pat.construct unit None) inner in
    probe "watch" [ number site.number; suspended ]
  in
  (* The code is there twice, so that a run that watches nothing has the program's own frames. *)
  let expr self e =
    match List.filter (fun (marked, _) -> marked == e) chosen with
    | [] -> default.expr self e
    | here ->
        let watched = List.fold_left watch (default.expr self e) here in
        Exp.ifthenelse (probe "is_watching" [ Exp.construct unit None ]) watched (Some e)
  in
  let mapper = { default with expr } in
  (mapper.structure mapper source, List.map snd chosen)
