module Offsets = Map.Make (Int)

(* [file] is [None] for the compiled file's own lines. Adding [shift] to a line gives the compiled file's. *)
type region = { file : string option; shift : int }

type t = {
  name : string;
  starts : int Offsets.t option Lazy.t;  (** The line that starts at each offset. *)
  numbers : (region, int) Hashtbl.t;
}

let line_starts text =
  let add (starts, line) (offset, c) =
    if c = '\n' then (Offsets.add (offset + 1) (line + 1) starts, line + 1) else (starts, line)
  in
  fst (Seq.fold_left add (Offsets.singleton 0 1, 1) (String.to_seqi text))

let own_lines = { file = None; shift = 0 }

(* The directives in dune's [a.pp.ml] lead back to [a.ml], which is the file that reports name. *)
let create ~source text =
  let name = Filename.basename source in
  let name = Option.fold (Filename.chop_suffix_opt ~suffix:".pp.ml" name) ~none:name ~some:(fun stem -> stem ^ ".ml") in
  let numbers = Hashtbl.create 1 in
  Hashtbl.add numbers own_lines 0;
  { name; starts = lazy (Option.map line_starts (Lazy.force text)); numbers }

let region t (p : Lexing.position) =
  if p.pos_cnum < 0 || p.pos_fname = t.name then own_lines
  else
    let shift starts = snd (Offsets.find_last (fun start -> start <= p.pos_cnum) starts) - p.pos_lnum in
    let starts = if Filename.basename p.pos_fname = t.name then None else Lazy.force t.starts in
    { file = Some p.pos_fname; shift = Option.fold starts ~none:0 ~some:shift }

let number t region =
  if not (Hashtbl.mem t.numbers region) then Hashtbl.add t.numbers region (Hashtbl.length t.numbers);
  Hashtbl.find t.numbers region

let span t ({ loc_start; loc_end; _ } : Location.t) =
  let first = region t loc_start and last = region t loc_end in
  let natural n = Json.Int (Int.max 0 n) in
  let column (p : Lexing.position) = natural (p.pos_cnum - p.pos_bol) in
  let range = [ natural loc_start.pos_lnum; column loc_start; natural loc_end.pos_lnum; column loc_end ] in
  Json.List [ Int (number t first); Int (number t last); List range ]

let regions t =
  let numbered = List.sort compare (Hashtbl.fold (fun region number all -> (number, region) :: all) t.numbers []) in
  Json.list (fun (_, { file; shift }) -> List [ Json.option Json.string file; Int shift ]) numbered
