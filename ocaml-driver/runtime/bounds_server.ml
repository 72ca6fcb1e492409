(* As in counters.c. *)
let returned = 2
let raised = 3

(* The kinds of request, as in rust/confirm/server.rs. *)
let watching = 1
let counting_frames = 2
let dumping = 3

external refuel : int -> unit = "bounds_refuel"
external start : watches:bool -> with_frames:bool -> unit = "bounds_start"
external skip_call : unit -> unit = "bounds_skip_call"
external set_counting : bool -> unit = "bounds_set_counting"
external stop : int -> unit = "bounds_stop"
external finish : frames:int -> words:int -> 'a = "bounds_finish"
external next_request : unit -> string = "bounds_next_request"
external report : unit -> unit = "bounds_report"

(* For a loop in code that has no probes, and so burns no fuel. *)
let most_seconds = 2.

(* The runtime's frames and ours have no debugging information. The function under test has no frame of its own. *)
let frames stack =
  let is_program slot = Printexc.Slot.location slot <> None in
  let slots = Array.to_list (Option.value (Printexc.backtrace_slots stack) ~default:[||]) in
  Int.max 0 (List.length (List.filter is_program slots) - 1)

(* One argument at a time, since the function under test is not called by the program, nor is one that it returns. *)
let rec apply callee = function
  | [] -> ()
  | argument :: rest ->
      skip_call ();
      apply (Obj.obj callee argument) rest

let run ~watches ~with_frames ~fuel callee arguments =
  let deepest = ref None in
  Bounds_probe.hooks.on_deeper <-
    (fun () ->
      set_counting false;
      deepest := Some (Printexc.get_callstack max_int);
      set_counting true);
  let before = Gc.allocated_bytes () in
  refuel fuel;
  start ~watches ~with_frames;
  stop (match apply callee arguments with () -> returned | exception _ -> raised);
  let words = int_of_float (Gc.allocated_bytes () -. before) / (Sys.word_size / 8) in
  finish ~frames:(Option.fold !deepest ~none:0 ~some:frames) ~words

let dump arguments =
  let channel = open_out_bin "arguments.json" in
  Bounds_recipe.dump channel (Obj.repr (Array.of_list (List.map (fun argument -> Some argument) arguments)));
  close_out channel;
  run ~watches:false ~with_frames:false ~fuel:1 (Obj.repr ()) []

let answer globals request =
  ignore (Unix.setitimer ITIMER_PROF { it_interval = 0.; it_value = most_seconds });
  match List.map int_of_string (String.split_on_char ' ' (String.trim request)) with
  | kind :: fuel :: numbers ->
      let numbers = ref numbers and values = ref [] in
      refuel fuel;
      while !numbers <> [] do
        values := Bounds_recipe.evaluate ~globals (Bounds_recipe.read numbers) :: !values
      done;
      let values = List.rev !values in
      let callee = List.hd values and arguments = List.tl values in
      if kind = dumping then dump arguments
      else run ~watches:(kind = watching) ~with_frames:(kind = counting_frames) ~fuel callee arguments
  | _ -> invalid_arg "request"

let serve globals =
  (* Each child would otherwise load the debugging information for itself. *)
  if Sys.getenv_opt "BOUNDS_FRAMES" <> None then ignore (frames (Printexc.get_callstack 1));
  let rec loop () =
    let request = next_request () in
    (match Unix.fork () with
    | 0 -> ( try answer globals request with _ -> finish ~frames:0 ~words:0)
    | child -> ignore (Unix.waitpid [] child));
    report ();
    loop ()
  in
  loop ()
