type t =
  | Null
  | Bool of bool
  | Int of int
  | String of string
  | List of t list
  | Variant of string * t
  | Printed of string

let list item items = List (List.rev (List.rev_map item items))
let option item = function None -> Null | Some value -> item value
let int n = Int n
let string text = String text

(* Most of the output is small numbers, and [string_of_int] goes through printf. *)
let rec add_natural out n =
  if n >= 10 then add_natural out (n / 10);
  Buffer.add_char out (Char.unsafe_chr (Char.code '0' + (n mod 10)))

let add_string out text =
  let add = function
    | ('"' | '\\' | '\000' .. '\031') as c -> Printf.bprintf out "\\u%04x" (Char.code c)
    | c -> Buffer.add_char out c
  in
  Buffer.add_char out '"';
  String.iter add text;
  Buffer.add_char out '"'

let rec add out = function
  | Null -> Buffer.add_string out "null"
  | Bool b -> Buffer.add_string out (string_of_bool b)
  | Int n -> if n >= 0 then add_natural out n else Buffer.add_string out (string_of_int n)
  | String text -> add_string out text
  | Printed text -> Buffer.add_string out text
  | List items ->
      Buffer.add_char out '[';
      List.iteri
        (fun index item ->
          if index > 0 then Buffer.add_char out ',';
          add out item)
        items;
      Buffer.add_char out ']'
  | Variant (name, content) ->
      Buffer.add_char out '{';
      add_string out name;
      Buffer.add_char out ':';
      add out content;
      Buffer.add_char out '}'

let to_string json =
  let out = Buffer.create 256 in
  add out json;
  Buffer.contents out
