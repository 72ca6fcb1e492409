(* Runs the functions of bundled_calls.ml against the real libraries. It prints a name, a length and what was used. *)
let run f s = try f s with Failure _ | Invalid_argument _ | Not_found | Unix.Unix_error _ -> ()
let repeat n piece = String.concat "" (List.init n (fun _ -> piece))

let small =
  let pieces = [ ","; "a"; "a,"; "a*"; "*"; "a\\|"; "[ -~]?"; "a\000" ] in
  List.concat_map (fun n -> (repeat n "\\(" ^ repeat n "\\)") :: List.map (repeat n) pieces) [ 0; 1; 200 ]

let words f s =
  let allocated () =
    (* OCaml 5 brings its counters up to date only then. *)
    Gc.minor ();
    let minor, promoted, major = Gc.counters () in
    minor +. major -. promoted
  in
  let before = allocated () in
  run f s;
  int_of_float (allocated () -. before)

(* The libraries have no probes, so this is the deepest stack at an allocation. *)
let frames f s =
  let deepest = ref 0 in
  let note (block : Gc.Memprof.allocation) =
    deepest := max !deepest (Printexc.raw_backtrace_length block.callstack);
    None
  in
  ignore (Gc.Memprof.start ~sampling_rate:1. { Gc.Memprof.null_tracker with alloc_minor = note; alloc_major = note });
  run f s;
  Gc.Memprof.stop ();
  !deepest

let measure usage =
  let each (name, f) s =
    let idle = usage (List.assoc "idle" Entries.all) s in
    Printf.printf "%s %d %d\n%!" name (String.length s) (usage f s - idle)
  in
  List.iter (fun entry -> List.iter (each entry) small) Entries.all

let () =
  match Array.to_list Sys.argv with
  | [ _; "heap" ] -> measure words
  | [ _; "stack" ] -> measure frames
  | [ _; "large"; name ] ->
      let large piece = String.init 200_000 (fun at -> piece.[at mod String.length piece]) in
      List.iter (fun piece -> run (List.assoc name Entries.all) (large piece)) [ ","; "a," ]
  | _ -> exit 2
