(* Each of these is quadratic or worse, and has a linear repair. *)

module Ints = Set.Make (Int)

type tree = Leaf | Node of tree * int * tree
type expr = Var of string | Sum of expr * expr | Call of expr list
type log = { mutable lines : string list }

(* expect scan-time reverse: OB131 *)
let rec reverse = function [] -> [] | x :: rest -> reverse rest @ [ x ]

let rec insert x = function y :: rest when y < x -> y :: insert x rest | l -> x :: l

(* expect scan-time insert: quiet *)
(* expect scan-time insertion_sort: OB131 *)
let insertion_sort l = List.fold_left (fun sorted x -> insert x sorted) [] l

let rec remove x = function [] -> [] | y :: rest -> if x = y then rest else y :: remove x rest

(* expect scan-time without: OB132 *)
let rec without l = function [] -> l | x :: rest -> without (remove x l) rest

(* expect scan-time distinct: OB132 *)
let rec distinct = function [] -> [] | x :: rest -> x :: distinct (List.filter (( <> ) x) rest)

(* expect scan-time has_repeat: OB132 *)
let rec has_repeat = function [] -> false | x :: rest -> List.mem x rest || has_repeat rest

(* expect scan-time pick: OB132 *)
let pick l indices = List.rev_map (fun i -> List.nth l i) indices

(* expect scan-time lookups: OB132 *)
let lookups table keys = List.rev_map (fun key -> List.assoc key table) keys

(* expect scan-time in_array: OB132 *)
let in_array (a : int array) l = List.filter (fun x -> Array.mem x a) l

(* expect scan-time glued: OB131 *)
let glued l = List.fold_left ( ^ ) "" l

let snoc l x = l @ [ x ]

(* expect scan-time snoc: quiet *)
(* expect scan-time by_name: OB131 *)
let by_name l = List.fold_left snoc [] l

let rec fold f total = function [] -> total | x :: rest -> fold f (f total x) rest

(* expect scan-time fold: quiet *)
(* expect scan-time through_own_fold: OB131 *)
let through_own_fold l = fold (fun all x -> all ^ x) "" l

(* expect scan-time from_the_right: OB131 *)
let from_the_right l = List.fold_right (fun x all -> all @ [ x ]) l []

let note log line = log.lines <- log.lines @ [ line ]

(* expect scan-time note: quiet *)
(* expect scan-time note_all: OB131 *)
let note_all log lines = List.iter (note log) lines

(* expect scan-time breadth_first: OB131 *)
let rec breadth_first total = function
  | [] -> total
  | Leaf :: rest -> breadth_first total rest
  | Node (left, x, right) :: rest -> breadth_first (total + x) (rest @ [ left; right ])

(* expect scan-time variables: OB131 *)
let rec variables seen = function
  | Var name -> if List.mem name seen then seen else name :: seen
  | Sum (a, b) -> variables (variables seen a) b
  | Call arguments -> List.fold_left variables seen arguments

(* expect scan-time words: OB132 *)
let rec words found text =
  match String.index_opt text ' ' with
  | None -> text :: found
  | Some at -> words (String.sub text 0 at :: found) (String.sub text (at + 1) (String.length text - at - 1))

(* expect scan-time suffixes: OB132 *)
let suffixes each text =
  for i = 0 to String.length text - 1 do each (String.sub text i (String.length text - i)) done

(* expect scan-time searched_table: OB131 *)
let searched_table l =
  let table = Hashtbl.create 8 in
  List.iter (fun x -> if not (Hashtbl.fold (fun key () found -> found || key = x) table false) then Hashtbl.add table x ()) l

(* expect scan-time listed_set: OB132 *)
let listed_set set l = List.filter (fun x -> List.mem x (Ints.elements set)) l

(* expect scan-time drained: OB132 *)
let drained l =
  let rest = ref l in
  while List.length !rest > 0 do rest := List.tl !rest done

(* expect scan-time tallest: OB133 *)
let rec tallest = function
  | Leaf -> 0
  | Node (left, _, right) -> 1 + if tallest left > tallest right then tallest left else tallest right

(* expect scan-time largest: OB133 *)
let rec largest = function [] -> 0 | x :: rest -> if x > largest rest then x else largest rest

(* expect scan-time fibonacci: OB133 *)
let rec fibonacci n = if n < 2 then n else fibonacci (n - 1) + fibonacci (n - 2)

(* expect scan-time renamed: OB131 *)
let rec renamed = function
  | Call arguments -> Call (List.fold_left (fun all argument -> all @ [ renamed argument ]) [] arguments)
  | other -> other

(* expect scan-time counted: OB132 *)
let rec counted = function Call arguments -> counted_all 0 arguments | _ -> 1
and counted_all total l = if List.length l = 0 then total else counted_all (total + counted (List.hd l)) (List.tl l)

(* expect scan-time flattened: OB131 *)
let flattened rows = List.fold_left (fun all row -> List.rev_append (List.rev all) row) [] rows

(* expect scan-time first_of_each: OB131 *)
let first_of_each l = List.fold_left (fun seen x -> if List.mem x seen then seen else x :: seen) [] l

module By_int = Map.Make (Int)

(* expect scan-time tallied: OB131 *)
let tallied l =
  List.fold_left (fun all x -> (x, 1 + Option.value (List.assoc_opt x all) ~default:0) :: List.remove_assoc x all) [] l

(* expect scan-time numbered: OB131 *)
let numbered l = List.fold_left (fun (n, all) x -> (n + 1, all @ [ (n, x) ])) (0, []) l

(* expect scan-time read_all: OB131 *)
let read_all channel =
  let rec read lines = match input_line channel with line -> read (lines @ [ line ]) | exception End_of_file -> lines in
  read []

(* expect scan-time values: OB131 *)
let values map = By_int.fold (fun _ text all -> all ^ text) map ""

(* expect scan-time listed: OB132 *)
let listed set l = Ints.filter (fun x -> List.mem x l) set

(* expect scan-time grouped: OB131 *)
let grouped pairs =
  let groups = Hashtbl.create 8 in
  List.iter (fun (key, x) -> Hashtbl.replace groups key (Option.value (Hashtbl.find_opt groups key) ~default:[] @ [ x ])) pairs

(* expect scan-time grouped_in_map: OB131 *)
let grouped_in_map pairs =
  let add groups (key, x) = By_int.add key ((try By_int.find key groups with Not_found -> []) @ [ x ]) groups in
  List.fold_left add By_int.empty pairs
