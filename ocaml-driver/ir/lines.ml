module Offsets = Map.Make (Int)

type t = { name : string; starts : int Offsets.t option Lazy.t  (** The line that starts at each offset. *) }

let line_starts text =
  let add (starts, line) (offset, c) =
    if c = '\n' then (Offsets.add (offset + 1) (line + 1) starts, line + 1) else (starts, line)
  in
  fst (Seq.fold_left add (Offsets.singleton 0 1, 1) (String.to_seqi text))

(* The directives in dune's [a.pp.ml] lead back to [a.ml], which is the file that reports name. *)
let create ~source text =
  let name = Filename.basename source in
  let name = Option.fold (Filename.chop_suffix_opt ~suffix:".pp.ml" name) ~none:name ~some:(fun stem -> stem ^ ".ml") in
  { name; starts = lazy (Option.map line_starts (Lazy.force text)) }

let line t (p : Lexing.position) =
  let starts = if p.pos_cnum < 0 || String.ends_with ~suffix:t.name p.pos_fname then None else Lazy.force t.starts in
  match starts with
  | Some starts -> snd (Offsets.find_last (fun start -> start <= p.pos_cnum) starts)
  | None -> p.pos_lnum

let span t ({ loc_start; loc_end; _ } : Location.t) =
  let line p = Json.Int (Int.max 0 (line t p)) in
  let column (p : Lexing.position) = Json.Int (Int.max 0 (p.pos_cnum - p.pos_bol)) in
  Json.List [ line loc_start; column loc_start; line loc_end; column loc_end ]
