(* Channels, sequences from outside, and the elements of arrays. *)
let rec lines ic = match input_line ic with line -> line :: lines ic | exception End_of_file -> []
let words ic = List.concat_map (String.split_on_char ' ') (lines ic)
let rec skip ic = match try Some (input_char ic) with End_of_file -> None with Some ' ' -> skip ic | other -> other
let rec blocks ic buffer = match input ic buffer 0 1 with 0 -> 0 | count -> count + blocks ic buffer
let header ic count = really_input_string ic count
let numbers ic = try while true do ignore (input_binary_int ic + input_byte ic) done with End_of_file -> ()
let rec zipped a b = let first = input_line a in let second = input_line b in (first, second) :: zipped a b
let twice ic = zipped ic ic

let slurp ic =
  let buffer = Buffer.create 1 in
  try while true do Buffer.add_string buffer (input_line ic) done with End_of_file -> ()

let buffered ic count = Buffer.add_channel (Buffer.create 1) ic count

module Ints = Set.Make (Int)
module Index = Map.Make (Int)

let total s = Seq.fold_left ( + ) 0 s
let listed s = List.of_seq (Seq.map succ s)
let inner_lengths (s : int list Seq.t) = Seq.iter (fun l -> ignore (List.length l)) s
let to_set s = Ints.of_seq s
let into_map s m = Index.add_seq s m
let to_table s = Hashtbl.length (Hashtbl.of_seq s)

type node = Tip | Fork of node array

let edge_count (neighbours : int list array) = Array.fold_left (fun sum out -> sum + List.length out) 0 neighbours
let rec height = function Tip -> 0 | Fork kids -> 1 + Array.fold_left (fun h kid -> max h (height kid)) 0 kids
let rec leftmost = function Tip -> 0 | Fork kids -> 1 + leftmost kids.(0)
let lengths (rows : int list array) = Array.map List.length rows
let numbered (rows : int list array) = Array.mapi (fun i row -> List.map (( + ) i) row) rows
let has_empty (rows : int list array) = Array.exists (fun row -> List.length row = 0) rows
let flat (rows : int list array) = List.concat (Array.to_list rows)
let backward (rows : int list array) = Array.fold_right List.rev_append rows []
let total_of_matrix (m : int array array) = Array.fold_left (Array.fold_left ( + )) 0 m
