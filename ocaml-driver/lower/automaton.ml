open Typedtree

(* Each is a string of 16-bit numbers. *)
type t = { base : string; backtrack : string; default : string; transitions : string; check : string }

exception Cycle

let of_expression e =
  match e.exp_desc with
  | Texp_record { fields; extended_expression = None; _ } -> (
      let table name =
        let text ((label : Compat.label_description), definition) =
          match definition with
          | Overridden (_, { exp_desc = Texp_constant (Const_string (text, _, _)); _ }) when label.lbl_name = name ->
              Some text
          | _ -> None
        in
        List.find_map text (Array.to_list fields)
      in
      match List.map table [ "lex_base"; "lex_backtrk"; "lex_default"; "lex_trans"; "lex_check" ] with
      | [ Some base; Some backtrack; Some default; Some transitions; Some check ] ->
          Some { base; backtrack; default; transitions; check }
      | _ -> None)
  | _ -> None

let entry table index = String.get_int16_le table (2 * index)
let end_of_input = 256

(* The action that ends a token in this state, unless a longer one is found. *)
let action t state =
  let base = entry t.base state and fallback = entry t.backtrack state in
  if base < 0 then Some (-base - 1) else if fallback >= 0 then Some fallback else None

let step t state symbol =
  let base = entry t.base state in
  if base < 0 then None
  else
    let is_listed = entry t.check (base + symbol) = state in
    let next = if is_listed then entry t.transitions (base + symbol) else entry t.default state in
    if next < 0 then None else Some next

let successors t state = List.sort_uniq Int.compare (List.filter_map (step t state) (List.init (end_of_input + 1) Fun.id))
let at_end t state = Option.to_list (step t state end_of_input)

let reachable next start =
  let seen = Hashtbl.create 64 in
  let rec visit state =
    if not (Hashtbl.mem seen state) then begin
      Hashtbl.add seen state ();
      List.iter visit (next state)
    end
  in
  visit start;
  List.of_seq (Hashtbl.to_seq_keys seen)

(* The most steps on a path from one of the states. *)
let longest next states =
  let known = Hashtbl.create 64 in
  let rec most states = List.fold_left (fun so_far state -> max so_far (from state)) 0 states
  and from state =
    match Hashtbl.find_opt known state with
    | Some (Some steps) -> steps
    | Some None -> raise_notrace Cycle
    | None ->
        Hashtbl.replace known state None;
        let steps = match next state with [] -> 0 | following -> 1 + most following in
        Hashtbl.replace known state (Some steps);
        steps
  in
  most states

let rule t start =
  try
    let states = reachable (successors t) start and accepts state = Option.is_some (action t state) in
    let ends = longest (at_end t) states in
    let undecided state = List.filter (Fun.negate accepts) (successors t state) in
    let beyond = try Some (1 + longest undecided (List.filter accepts states)) with Cycle -> None in
    let empty = List.filter_map (action t) (reachable (at_end t) start) in
    Some { Tables.empty; lookahead = ends + Option.value beyond ~default:0; is_far = beyond = None }
  with Cycle | Invalid_argument _ -> None
