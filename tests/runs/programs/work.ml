(* What primitives copy, fill, compare, hash and write. *)
type term = Num of int | Name of string | Call of string * (string * term) list
type point = { label : string; mutable x : int; tags : int array }

let joined a b = a ^ b
let piece s i n = String.sub s i n
let blank n = Bytes.make n ' '
let shouted s = String.uppercase_ascii s
let words s = String.split_on_char ' ' s
let listed separator l = String.concat separator l
let table n = Array.make n 0
let doubled (a : int array) = Array.append a a
let cleared a = Array.fill a 0 (Array.length a) 0
let same_text (a : string) b = a = b
let same_lists (a : string list) b = a = b
let same_as_itself (a : (string * int list) list) = compare a a
let same_terms (a : term) = a <= a
let same_points (a : point) = a = a
let same_options (a : (int * string) option) = a <> a
let is_end (l : string list) = l = [ "end" ]
let is_member (x : string) l = List.exists (fun y -> x = y) l
let sorted_words l = List.sort String.compare l
let sorted_rows (l : int list list) = List.sort_uniq compare l
let stored (t : term) = Marshal.to_string t []
let digest s = Digest.string s
let written s = print_string s
let padded n s = Printf.sprintf "%*s|%-40s|%S" n s s s
let reprinted s n = String.length (Printf.sprintf "%s%d" s n ^ s)
let measured s = Printf.ksprintf String.uppercase_ascii "%s: %8.3f" s 1e300
let shown l = Printf.sprintf "[%a]" (fun () -> String.concat ";") l
let logged s = Printf.printf "%s\n" s

let buffered l =
  let buffer = Buffer.create 1 in
  List.iter (fun s -> Printf.bprintf buffer "<%s>" s) l;
  Buffer.contents buffer
