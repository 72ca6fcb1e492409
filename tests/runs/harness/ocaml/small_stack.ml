(* Runs a function in a small stack. OCaml 4 uses the system's stack, and OCaml 5 its own, so both are limited. *)
type outcome = Ended | Overflowed | Stopped [@@warning "-unused-constructor"]

external confine : int -> int -> (unit -> outcome) -> outcome = "harness_confine"

(* Marking a large input would copy its pages into each child. Only OCaml 4 reads the increment, which is in words. *)
let prepare () =
  Gc.set { (Gc.get ()) with space_overhead = 100_000; max_overhead = 1_000_000; major_heap_increment = 1 lsl 22 }

let rec is_overflow = function Stack_overflow -> true | Fun.Finally_raised inner -> is_overflow inner | _ -> false

let run input =
  let bytes, milliseconds = Scanf.bscanf input " %d %d" (fun bytes milliseconds -> (bytes, milliseconds)) in
  let f, arguments = Values.application input in
  let confined () =
    Gc.set { (Gc.get ()) with stack_limit = bytes / (Sys.word_size / 8) };
    match Callbacks.apply f arguments 0 with
    | () -> Ended
    | exception error -> if is_overflow error then Overflowed else Ended
  in
  match confine bytes milliseconds confined with
  | Ended -> {|"ended"|}
  | Overflowed -> {|"overflowed"|}
  | Stopped -> {|"stopped"|}
