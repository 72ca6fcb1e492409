(* runner INPUTS RESULTS MODE: applies registered functions to the values in INPUTS, and writes what each run used.
   MODE is the name of the build, or small-stack. *)
exception Out_of_fuel

let most_calls = 10_000
let most_frames = 400

(* A string that doubles in each call would fill the machine's memory long before the calls run out. *)
let most_copied = 10_000_000

(* A value can also double by sharing, which only comparing or hashing it shows. *)
let most_compared = 10_000_000

(* The runtime's own frames are not counted: [caml_apply2], which has no location, and the forcing of a lazy value.
   Nor are those through which a function argument reaches its callbacks. *)
let is_program slot =
  match Printexc.Slot.location slot with
  | Some { filename; _ } ->
      not (filename = "callbacks.ml" || String.ends_with ~suffix:"camlinternalLazy.ml" filename)
  | None -> false

(* A deep run asks this of every frame at every probe, and a Hashtbl here would have probes of its own. *)
let cached_entries = Array.make 4093 0
let cached_answers = Array.make 4093 false

let is_counted (entry : Printexc.raw_backtrace_entry) =
  let place = (entry :> int) land max_int mod Array.length cached_entries in
  if cached_entries.(place) <> (entry :> int) then begin
    let slots = Option.value (Printexc.backtrace_slots_of_raw_entry entry) ~default:[||] in
    cached_entries.(place) <- (entry :> int);
    cached_answers.(place) <- Array.exists is_program slots
  end;
  cached_answers.(place)

(* See work.c. *)
type work = Copied | Compared

external work : work -> int = "work_get" [@@noalloc]
external set_work : work -> int -> unit = "work_set" [@@noalloc]

let measuring = ref false
let fuel = ref 0
let calls = ref 0
let frames = ref 0

(* The length of the call stack in the function under test. *)
let base = ref 0

(* From then on every probe raises, and counts nothing, so that no handler can go on. *)
let is_exhausted () =
  !fuel < 0 || !frames >= most_frames || work Copied > most_copied || work Compared > most_compared

let on_iterate () =
  if !measuring then begin
    if is_exhausted () then raise Out_of_fuel;
    incr calls;
    decr fuel
  end

let on_enter () =
  if !measuring then begin
    if is_exhausted () then raise Out_of_fuel;
    measuring := false;
    let copied = work Copied and compared = work Compared in
    let stack = Printexc.(raw_backtrace_entries (get_callstack max_int)) in
    if !base = 0 then base := Array.length stack;
    let above = Array.length stack - !base in
    if above > !frames then begin
      let visible = ref 0 in
      (* Entry 0 is in this hook, and entry 1 in the function that was entered. *)
      for index = 1 to above do
        if is_counted stack.(index + 1) then incr visible
      done;
      frames := max !frames !visible
    end;
    (* The function under test is not called by the program, even if it is entered through [caml_tuplify10]. *)
    let caller = ref 1 in
    while !caller <= above && not (is_counted stack.(!caller + 1)) do
      incr caller
    done;
    if !caller <= above then incr calls;
    set_work Copied copied;
    set_work Compared compared;
    measuring := true;
    (* Frames that are not counted still make each probe slower. *)
    if above > 2 * most_frames then fuel := 0;
    decr fuel
  end

let major_words () =
  let _, promoted, major = Gc.counters () in
  major -. promoted

let[@inline never] run f arguments =
  calls := 0;
  frames := 0;
  fuel := most_calls;
  Raml.account.net <- 0.;
  Raml.account.peak <- 0.;
  let major = major_words () in
  let minor = Gc.minor_words () in
  set_work Copied 0;
  set_work Compared 0;
  measuring := true;
  let returned = match Callbacks.apply f arguments 0 with () -> true | exception _ -> false in
  measuring := false;
  let copied = work Copied and compared = work Compared in
  let minor = Gc.minor_words () -. minor in
  let words = minor +. major_words () -. major in
  Printf.sprintf
    {|{"returned":%b,"exhausted":%b,"frames":%d,"calls":%d,"copied":%d,"compared":%d,"words":%.0f,"peak":%.9f,"net":%.9f}|}
    returned (is_exhausted ()) !frames !calls copied compared words Raml.account.peak Raml.account.net

let measure input =
  let f, arguments = Values.application input in
  run f arguments

let () =
  let mode = Sys.argv.(3) in
  if mode = "tail" || mode = "naive" then begin
    Bounds_probe.hooks.on_enter <- on_enter;
    Bounds_probe.hooks.on_iterate <- on_iterate
  end;
  if mode = "small-stack" then Small_stack.prepare ();
  let input = Scanf.Scanning.open_in Sys.argv.(1) and output = open_out Sys.argv.(2) in
  (* The first probe that fires sets [base]. *)
  ignore (run (Obj.repr (Values.stub Ignore [| () |])) [| Obj.repr () |]);
  for _ = 1 to Scanf.bscanf input " %d" Fun.id do
    let line = if mode = "small-stack" then Small_stack.run input else measure input in
    Printf.fprintf output "%s\n%!" line
  done
