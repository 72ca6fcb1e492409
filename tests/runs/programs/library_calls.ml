(* Calls each function whose cost is declared, and library functions that end in a primitive. *)
let stable_sort order l = List.stable_sort order l
let sort_uniq order l = List.sort_uniq order l
let sorted (l : int list) = List.length (List.stable_sort compare l)
let sorted_uniq (l : int list) = List.length (List.sort_uniq compare l)
let sorted_by_length (ls : int list list) = List.sort (fun a b -> Raml.tick 1.; List.length a - List.length b) ls
let sorted_then_flattened (ls : int list list) = List.concat (List.sort compare ls)

let kfprintf n s = Printf.kfprintf ignore stdout "%d%s%c%5.2f%B%!" n s 'c' 1.5 true
let kbprintf n s = Printf.kbprintf Buffer.length (Buffer.create 1) "%08x|%-20s|%Ld|%h" n s 1L 0.1
let ksprintf n s = Printf.ksprintf String.length "%i%s%s%s%s%s%s%s" n s s s s s s s
let ikfprintf n s = Printf.ikfprintf ignore () "%d%s%a%t" n s (fun () () -> ()) () ignore
let empty_format () = Printf.ksprintf ignore ""
let quoted s = Printf.ksprintf ignore "%S" s
let quoted_character c = Printf.ksprintf ignore "%C" c
let padded width s = Printf.ksprintf ignore "%*s" width s
let precise digits = Printf.ksprintf ignore "%.*d %.*f" digits 1 digits 1.
let grouped digits n = Printf.ksprintf ignore "%#.*d" (40 * digits) n
let as_ocaml digits = Printf.ksprintf ignore "%.*F" (40 * digits) 1e300
let upper_hexadecimal digits = Printf.ksprintf ignore "%.*H" (40 * digits) 0.1
let long_quoted n = Printf.ksprintf ignore "%S" (String.make (40 * n) '\n')
let huge_as_ocaml () = Printf.ksprintf ignore "%.900F" 1e300
let long_group () = Printf.ksprintf ignore "%#0900d" max_int
let boxed s = Printf.ksprintf ignore "@[<v 2>%s@,@]@." s
let printer l = Printf.sprintf "%a" (fun () l -> string_of_int (List.length (List.map succ l))) l
let thunk l = Printf.printf "%t" (fun _ -> List.iter (fun _ -> Raml.tick 1.) l)
let continued l = Printf.ksprintf (fun _ -> List.map succ l) "%d" 1
let each_printed l = List.iter (Printf.printf "%d\n") l
let printed n s = Printf.printf "%d%s" n s; Printf.eprintf "%s" ""; Printf.fprintf stdout "%x" n
let buffer_printed n = Printf.bprintf (Buffer.create 1) "%d %a" n Buffer.add_char 'c'
let plain n = Printf.sprintf "%d" n

let out = Format.std_formatter
let words l = List.iter (fun s -> Format.pp_print_string out s; Format.pp_print_space out ()) l; Format.pp_print_flush out ()
let lines l = List.iter (fun s -> Format.pp_print_string out s; Format.pp_print_newline out ()) l
let nested l = List.iter (fun n -> Format.pp_open_vbox out n; Format.pp_print_break out 200 n) l; Format.pp_print_flush out ()
let narrow s = Format.pp_print_as out 1 s; Format.pp_force_newline out (); Format.pp_print_flush out ()
let tagged s = Format.pp_set_tags out true; Format.pp_open_stag out (Format.String_tag s); Format.pp_close_stag out ()
let left_open l = List.iter (fun s -> Format.pp_open_stag out (Format.String_tag s)) l; Format.pp_print_flush out ()
let formatted n s = Format.kfprintf ignore out "@[<hov 2>%d@ @{<b>%s@}@;<1 2>%S@]@." n s s
let unformatted n = Format.ikfprintf ignore out "@[%d@]" n; Format.ifprintf out "%d" n
let to_output n s = Format.printf "@[<hov 2>%d@ @{<b>%s@}@;<1 2>%S@]@." n s s
let to_errors l = Format.eprintf "@[%a@]@?" (fun _ l -> ignore (List.split l)) l
let each_to_output l = List.iter (Format.printf "%d@,") l
let on_output s = Format.print_string s; Format.print_newline ()
let to_string n s = Format.ksprintf ignore "@[<v>%d@,%s@]" n s
let with_printer l = Format.kasprintf ignore "@[%a@]" (Format.pp_print_list Format.pp_print_int) l
let with_deep_printer l = Format.kasprintf ignore "@[%a@]" (fun _ l -> ignore (List.map succ l)) l

let sorted_in_place (a : int array) = Array.sort compare a; Array.stable_sort compare a
let comma_separated l = String.concat "," l
let path a b = Filename.concat (Filename.dirname a) (Filename.basename b)
let kind s = (Filename.is_relative s, Filename.is_implicit s, Filename.check_suffix s ".ml")
let stem s = (Filename.chop_suffix_opt ~suffix:"a" s, Filename.extension s, Filename.remove_extension s)
let chopped s = Filename.chop_extension (s ^ ".ml")
let shell_quoted s = Filename.quote s

let concatenated a b = a ^ b
let joined separator l = String.concat separator l
let split s = String.split_on_char ',' s
let trimmed s = String.trim s
let escaped s = String.escaped s
let part s n = String.sub s 1 n
let made n = (String.make n 'a', Bytes.create n, Array.make n 0, Array.make n 0.5)
let matrix n m = Array.make_matrix n m 0
let initialised n = Array.init n float_of_int
let appended a b = Array.append a b
let all_appended l = Array.concat l
let array_part a n = Array.sub a 0 n
let array_sorted (a : int array) = Array.sort compare a
let through_list a = Array.of_list (Array.to_list a)
let numbers n x = (string_of_int n, string_of_float x, Int64.to_string (Int64.of_int n))
let parsed s = (int_of_string_opt s, float_of_string_opt s)
let buffered l = let b = Buffer.create 1 in List.iter (Buffer.add_string b) l; Buffer.contents b
let hashed l = let t = Hashtbl.create 1 in List.iter (fun x -> Hashtbl.add t x x) l; Hashtbl.length t
let queued l = let q = Queue.create () in List.iter (fun x -> Queue.add x q) l; Queue.fold ( + ) 0 q
let stacked l = let s = Stack.create () in List.iter (fun x -> Stack.push x s) l; Stack.fold ( + ) 0 s
let streamed l = List.of_seq (Seq.filter (fun x -> x < 0) (Seq.flat_map Seq.return (List.to_seq l)))

let version s = Scanf.sscanf s "%u.%u" (fun a b -> (a, b))
let scanned_word s = Scanf.sscanf s " %s" String.uppercase_ascii
let scanned_digits n = Scanf.sscanf (String.make (10 * n) '7') "%f" Fun.id
let scanned_quoted s = Scanf.sscanf ("\"" ^ String.escaped s ^ "\"") "%S%!" String.length
let scanned_set s l = Scanf.sscanf s "%[^,]%_[,]%n" (fun _ _ -> Raml.tick 1.; List.map succ l)
let scanned_spaces () = Scanf.sscanf "" "                                                                        " ()
let scanned_later s l = let scan = Scanf.sscanf s "%[a-z]" in scan (fun _ -> List.map succ l)
let scanned_beyond s l = Scanf.sscanf s "%[a-z]" (fun _ -> List.map succ) l
let with_reader s l = Scanf.sscanf s "%r%_r" (fun _ -> List.map succ l) (fun _ -> Raml.tick 2.) ignore
let reader_scans s = Scanf.sscanf s "%r" (fun input -> Scanf.bscanf input "%s" Fun.id) String.length
let scan_failed s l = Scanf.ksscanf s (fun _ _ -> List.map succ l) "\000%d" (fun n -> [ n ])
let from_buffer s = Scanf.kscanf (Scanf.Scanning.from_string s) (fun _ _ -> "") "%s" Fun.id
let from_input () = Scanf.scanf " %s" Fun.id

exception Wide of int * string * float * int list * int * int * int * int
let describe s = "failed: " ^ Printexc.to_string (Failure s)
let describe_wide n s = Printexc.to_string (Wide (n, s, 0.5, [], n, n, n, n))
let registered () = if Random.int 1000 = 0 then Printexc.register_printer (fun _ -> None)
let backtrace () = Printexc.print_backtrace stdout; Printexc.get_backtrace ()
let at_end n = if n = 7 then at_exit ignore
let exits n l = List.map succ (if n = min_int then (do_at_exit (); exit 1) else l)

let collected n = if n = 7 then (Gc.minor (); ignore (Gc.major_slice 1); Gc.major (); Gc.full_major (); Gc.compact ())
let tuned n = if n = 7 then Gc.set (Gc.get ())
let counters () = (Gc.counters (), Gc.quick_stat (), Gc.get (), Gc.minor_words ())
let drawn n = (Random.int (n + 1), Random.full_int max_int, Random.int32 9l, Random.int64 9L, Random.nativeint 9n)
let drawn_float () = Random.float 1.
let drawn_bits () = Random.bits ()
let seeded () = Random.self_init ()
let drawn_from () =
  let open Random.State in
  let s = make_self_init () in
  (int s 0x20000001, full_int s 9, int32 s 9l, int64 s 9L, nativeint s 9n, float s 1.)
let digest s = Digest.to_hex (Digest.string s)

(* No file is called so, and each error's message repeats the name. *)
let absent n = "absent/" ^ String.make (40 * n) 'a'
let removed n = Sys.remove (absent n)
let entered n = Sys.chdir (absent n)
let directory_made n = Sys.mkdir (absent n) 0o700
let directory_removed n = Sys.rmdir (absent n)
let is_directory n = Sys.is_directory (absent n)
let here () = String.uppercase_ascii (Sys.getcwd ())
let temporary () = Sys.remove (Filename.temp_file ~temp_dir:"." "a" "b")
let temporary_opened () =
  let name, channel = Filename.open_temp_file ~temp_dir:"." "a" "b" in
  close_out channel; Sys.remove name

let floats n = Float.Array.init n (fun i -> float (i * 7 mod 5))
let floats_sorted n = Float.Array.sort Float.compare (floats n)
let floats_merged n = Float.Array.stable_sort Float.compare (floats n)
let as_text s = Format.pp_print_text out s
let wide_tab n = Format.(pp_open_tbox out (); pp_set_tab out (); pp_print_tbreak out (if n > 0 then 900 * n else 0) n; pp_print_tab out (); pp_print_flush out ())
let custom_break s n = Format.(pp_open_hbox out (); pp_print_custom_break out ~fits:(s, 900 * n, s) ~breaks:(s, n, s); pp_print_flush out ())
let tabulated () = Format.(pp_open_tbox out (); pp_set_tab out (); pp_print_if_newline out (); pp_close_tbox out ())
let flushed_text s = Format.pp_print_string Format.str_formatter s; ignore (Format.flush_str_formatter ())
let box_named s = CamlinternalFormat.open_box_of_string s

module Weak_set = Weak.Make (struct type t = int let equal = Int.equal let hash = Fun.id end)
module Weak_table = Ephemeron.K1.Make (struct type t = int let equal = Int.equal let hash = Fun.id end)

let weak_set l = let set = Weak_set.create 1 in List.iteri (fun i _ -> Weak_set.add set (i land 1023)) l
let weak_table l = let table = Weak_table.create 1 in List.iteri (fun i x -> Weak_table.add table i x) l; Weak_table.clean table

let options l =
  let deep _ = ignore (List.map succ l) in
  let specs = [ ("-a", Arg.Tuple [ Arg.Int deep; Arg.Set (ref false) ], ""); ("-b", Arg.Symbol ([ "c" ], deep), "") ] in
  Arg.parse_argv ~current:(ref 0) [| "tool"; "-a"; "1"; "-b"; "c"; "file"; "-help" |] specs deep "usage"

let message n = ignore (Format.dprintf "@[%d@]" n : Format.formatter -> unit)
let message_passed n = Format.kdprintf ignore "@[%d@]" n
let message_printed l = Format.dprintf "%a" (fun _ l -> ignore (List.map succ l)) l out
