(* Each of these walks inside a loop, and is linear all the same, or has one logarithm more. *)

module Ints = Set.Make (Int)
module Names = Map.Make (String)

type tree = Leaf | Node of tree * int * tree
type json = Text of string | Items of json list | Fields of (string * json) list
type vector = { mutable cells : int array; mutable used : int }

(* expect scan-time lengths: quiet *)
let lengths rows = List.fold_left (fun total row -> total + List.length row) 0 rows

(* expect scan-time flattened: quiet *)
let flattened rows = List.fold_left (fun all row -> List.rev_append row all) [] rows

(* expect scan-time prepended: quiet *)
let rec prepended = function [] -> [] | row :: rest -> row @ prepended rest

(* expect scan-time labelled: quiet *)
let labelled header rows = List.rev_map (fun row -> List.rev_map2 (fun name cell -> (name, cell)) header row) rows

(* expect scan-time paragraphs: quiet *)
let rec paragraphs finished current = function
  | [] -> List.rev (List.rev current :: finished)
  | "" :: rest -> paragraphs (List.rev current :: finished) [] rest
  | line :: rest -> paragraphs finished (line :: current) rest

let rec span keep taken = function x :: rest when keep x -> span keep (x :: taken) rest | rest -> (taken, rest)

(* expect scan-time runs: quiet *)
let rec runs found = function
  | [] -> found
  | x :: rest ->
      let same, others = span (( = ) x) [ x ] rest in
      runs (same :: found) others

let rec take_while keep = function x :: rest when keep x -> x :: take_while keep rest | _ -> []
let rec drop_while skip = function x :: rest when skip x -> drop_while skip rest | l -> l

(* expect scan-time groups: quiet *)
let rec groups = function [] -> [] | x :: rest -> take_while (( = ) x) rest :: groups (drop_while (( = ) x) rest)

let rec take n = function x :: rest when n > 0 -> x :: take (n - 1) rest | _ -> []
let rec drop n = function _ :: rest when n > 0 -> drop (n - 1) rest | l -> l

(* expect scan-time chunks: quiet *)
let rec chunks n = function [] -> [] | l -> take n l :: chunks n (drop n l)

(* expect scan-time fields: quiet *)
let fields text =
  let rec from start found =
    match String.index_from_opt text start ',' with
    | None -> String.sub text start (String.length text - start) :: found
    | Some stop -> from (stop + 1) (String.sub text start (stop - start) :: found)
  in
  from 0 []

(* expect scan-time tokens: quiet *)
let tokens text =
  let rec from start i found =
    if i >= String.length text then found
    else if text.[i] = ' ' then from (i + 1) (i + 1) (String.sub text start (i - start) :: found)
    else from start (i + 1) found
  in
  from 0 0 []

(* expect scan-time flushed: quiet *)
let flushed text each =
  let word = Buffer.create 16 in
  String.iter (fun c -> if c = ' ' then (each (Buffer.contents word); Buffer.clear word) else Buffer.add_char word c) text

(* expect scan-time own_buffers: quiet *)
let own_buffers l = List.rev_map (fun s -> let b = Buffer.create 8 in Buffer.add_string b s; Buffer.contents b) l

let push vector x =
  if vector.used = Array.length vector.cells then begin
    let larger = Array.make ((2 * vector.used) + 1) 0 in
    Array.blit vector.cells 0 larger 0 vector.used;
    vector.cells <- larger
  end;
  vector.cells.(vector.used) <- x;
  vector.used <- vector.used + 1

(* expect scan-time pushed: quiet *)
let pushed vector l = List.iter (push vector) l

(* expect scan-time united: quiet *)
let united sets = List.fold_left Ints.union Ints.empty sets

(* expect scan-time common: quiet *)
let common big sets = List.rev_map (fun set -> Ints.diff (Ints.inter big set) big) sets

(* expect scan-time members: quiet *)
let members set l = List.filter (fun x -> Ints.mem x set) l

(* expect scan-time found: quiet *)
let found map keys = List.filter_map (fun key -> Names.find_opt key map) keys

(* expect scan-time counted: quiet *)
let counted words =
  let table = Hashtbl.create 16 in
  List.iter (fun w -> Hashtbl.replace table w (Hashtbl.length table + Option.value (Hashtbl.find_opt table w) ~default:0)) words

(* expect scan-time keywords: quiet *)
let keywords words = List.filter (fun word -> List.mem word [ "if"; "then"; "else" ]) words

(* expect scan-time equal_to: quiet *)
let equal_to (key : string) words = List.filter (fun word -> key = word) words

(* expect scan-time depth_first: quiet *)
let rec depth_first total = function
  | [] -> total
  | Text _ :: rest | Fields _ :: rest -> depth_first (total + 1) rest
  | Items items :: rest -> depth_first total (List.rev_append items rest)

(* expect scan-time print: quiet *)
let rec print buffer = function
  | Text text -> Buffer.add_string buffer text
  | Items items -> Printf.bprintf buffer "%d" (List.length items); List.iter (print buffer) items
  | Fields fields -> List.iter (fun (name, value) -> Buffer.add_string buffer name; print buffer value) fields

(* expect scan-time height: quiet *)
let rec height = function Leaf -> 0 | Node (left, _, right) -> 1 + max (height left) (height right)

let rec halves = function a :: b :: rest -> let l, r = halves rest in (a :: l, b :: r) | l -> (l, [])

(* expect scan-time merge_sort: quiet *)
let rec merge_sort = function
  | ([] | [ _ ]) as l -> l
  | l -> let a, b = halves l in List.merge compare (merge_sort a) (merge_sort b)

let rec merge_pairs = function a :: b :: rest -> List.merge compare a b :: merge_pairs rest | l -> l

(* expect scan-time merge_all: quiet *)
let rec merge_all = function [] -> [] | [ l ] -> l | lists -> merge_all (merge_pairs lists)

(* expect scan-time remembered: quiet *)
let rec remembered table n =
  match Hashtbl.find_opt table n with
  | Some known -> known
  | None ->
      let value = if n < 2 then n else remembered table (n - 1) + remembered table (n - 2) in
      Hashtbl.add table n value;
      value

(* expect scan-time copied: quiet *)
let rec copied = function
  | Items items -> Items (List.rev (List.rev_map copied items))
  | Fields fields -> Fields (List.sort compare (List.rev_map (fun (name, value) -> (name, copied value)) fields))
  | text -> text

let close (current, finished) = ([], List.rev current :: finished)

(* expect scan-time sentences: quiet *)
let sentences words =
  List.fold_left (fun (current, finished) word -> if word = "." then close (current, finished) else (word :: current, finished)) ([], []) words

(* expect scan-time transposed: quiet *)
let rec transposed = function [] | [] :: _ -> [] | rows -> List.rev_map List.hd rows :: transposed (List.rev_map List.tl rows)

(* expect scan-time last_part: quiet *)
let rec last_part path start =
  try last_part path (String.index_from path start '/' + 1)
  with Not_found -> String.sub path start (String.length path - start)

(* expect scan-time popped: quiet *)
let popped l =
  let stack = ref [] in
  List.iter (fun x -> stack := x :: drop_while (fun y -> y < x) !stack) l

(* expect scan-time unwound: quiet *)
let unwound l =
  let stack = ref [] in
  List.iter (fun x -> if x > 0 then stack := x :: !stack else stack := drop_while (( < ) x) !stack) l
