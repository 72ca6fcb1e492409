(* Calls the compiler's other libraries. Each function takes one string, so that bundled.rs can evaluate its bound. *)
let comma = Str.regexp ","
let optional = Str.regexp ",*"
let grouped = Str.regexp "\\(a*\\)\\(,?\\)"

let compiled s = Str.regexp s
let compiled_folded s = Str.regexp_case_fold s
let literal s = (Str.regexp_string s, Str.regexp_string_case_fold s)
let quoted s = Str.quote s
let matched s = if Str.string_match grouped s 0 then Str.matched_group 1 s ^ Str.matched_string s else ""
let searched s = Str.search_forward comma s 0 + Str.search_backward comma s (String.length s) + Str.match_end ()
let cut s = (Str.string_after s 1, Str.string_before s 1, Str.first_chars s 1, Str.last_chars s 1)
let fields s = Str.split (Str.regexp ",") s
let fields_at_empty s = Str.split optional s
let delimited s = Str.split_delim comma s
let with_delimiters s = Str.full_split comma s
let bounded s = (Str.bounded_split comma s 9, Str.bounded_split_delim comma s 9, Str.bounded_full_split comma s 9)
let each_field s = List.map String.length (Str.split_delim optional s)
let each_piece s = List.map ignore (Str.full_split comma s)
let replaced s = Str.global_replace grouped "\\0\\1\\2-" s
let replaced_copied s = Bytes.of_string (Str.global_replace optional "\\0\\0-" s)
let replaced_once s = Str.replace_first grouped "\\0\\0\\0" s
let expanded s = if Str.string_match grouped s 0 then Str.replace_matched "\\0\\0" s else ""
let substituted s = Str.global_substitute comma (fun _ -> string_of_int (List.length (List.map succ [ 1; 2 ]))) s
let substituted_once s = Str.substitute_first comma (fun _ -> "-") s

let through_file s =
  let fd = Unix.openfile "file" [ O_RDWR; O_CREAT; O_TRUNC ] 0o600 in
  ignore (Unix.write_substring fd s 0 (String.length s) + Unix.lseek fd 0 SEEK_SET);
  ignore (Unix.read fd (Bytes.create (String.length s)) 0 (String.length s));
  ignore (Unix.fstat fd, Unix.LargeFile.fstat fd);
  Unix.close fd

let through_socket (_ : string) =
  let a, b = Unix.socketpair PF_UNIX SOCK_STREAM 0 in
  ignore (UnixLabels.send_substring a ~buf:"ab" ~pos:0 ~len:2 ~mode:[]);
  ignore (Unix.recvfrom b (Bytes.create 2) 0 2 [], Unix.getsockname a);
  Unix.close a;
  Unix.close b

let selected s =
  let output, input = Unix.pipe () in
  ignore (Unix.select [] (Array.to_list (Array.make (String.length s) input)) [] 0.);
  Unix.close output;
  Unix.close input

let absent s = try Unix.unlink ("absent/" ^ s); "" with Unix.Unix_error (error, _, _) -> Unix.error_message error
let linked (_ : string) = Unix.symlink (String.make 900 'a') "link"; ignore (Unix.readlink "link"); Unix.unlink "link"
let listed (_ : string) = let d = Unix.opendir (Unix.getcwd ()) in ignore (Unix.readdir d); Unix.closedir d
let stamp (_ : string) = (Unix.mktime (Unix.localtime (Unix.gettimeofday ())), Unix.times (), Unix.stat ".")
let masks (_ : string) = Unix.sigprocmask SIG_SETMASK (Unix.sigprocmask SIG_BLOCK [ 1; 2; 3; 10; 12; 13; 14 ])
let groups (_ : string) = Unix.getgroups ()

let shell (_ : string) = Unix.system "exit 1"
let child (_ : string) = Unix.waitpid [] (Unix.create_process "true" [| "true" |] Unix.stdout Unix.stderr Unix.stdout)
let from_child (_ : string) = Unix.close_process_in (Unix.open_process_in "exit 0")
let with_child (_ : string) = Unix.close_process_full (Unix.open_process_args_full "/bin/sh" [| "sh"; "-c"; ":" |] [||])
let no_child (_ : string) = Unix.open_process_args "./absent" [| "absent" |]

let threaded s = Thread.join (Thread.create (fun s -> ignore (Bytes.of_string s)) s)
let locked (_ : string) =
  let mutex = Mutex.create () in
  Mutex.lock mutex; Condition.broadcast (Condition.create ()); Mutex.unlock mutex
let counted (_ : string) = Semaphore.Counting.(let count = make 0 in release count; try_acquire count)
