(* runner INPUTS RESULTS BUILD: applies registered functions to the values in INPUTS, and writes what each run used. *)
exception Out_of_fuel

let most_calls = 10_000
let most_frames = 400

(* A function argument takes one frame and one call, and allocates nothing. *)
let stub results =
  let next = ref 0 in
  Sys.opaque_identity (fun _ ->
      Probe.enter ();
      incr next;
      results.(!next mod Array.length results))

let rec read_value input : Obj.t =
  let number () = Scanf.bscanf input " %d" Fun.id in
  match Scanf.bscanf input " %c" Fun.id with
  | 'i' -> Obj.repr (number ())
  | 'd' -> Obj.repr (float_of_int (number ()))
  | 's' -> Obj.repr (Scanf.bscanf input " %S" Fun.id)
  | 'b' ->
      let tag = number () in
      let block = Obj.new_block tag (number ()) in
      for index = 0 to Obj.size block - 1 do
        Obj.set_field block index (read_value input)
      done;
      block
  | 'c' ->
      let rest = read_value input in
      Obj.repr (Sys.opaque_identity (fun _ -> rest))
  | 'f' -> Obj.repr (stub (Obj.obj (read_value input) : Obj.t array))
  | kind -> failwith (Printf.sprintf "no value starts with %c" kind)

(* A closure keeps its arity in the top byte of its second word, which reads as an integer. A tuple's is negative. *)
let arity f =
  let arity = Array.unsafe_get (Obj.obj f : int array) 1 asr (Sys.int_size - 8) in
  if arity < 1 then 1 else arity

(* Gives each closure exactly its own arguments, at most 8, since a partial application would allocate. *)
let[@warning "-ignored-extra-argument"] rec apply f (a : Obj.t array) i =
  if i < Array.length a then begin
    let n = arity f in
    let result : Obj.t =
      match n with
      | 1 -> (Obj.obj f) a.(i)
      | 2 -> (Obj.obj f) a.(i) a.(i + 1)
      | 3 -> (Obj.obj f) a.(i) a.(i + 1) a.(i + 2)
      | 4 -> (Obj.obj f) a.(i) a.(i + 1) a.(i + 2) a.(i + 3)
      | 5 -> (Obj.obj f) a.(i) a.(i + 1) a.(i + 2) a.(i + 3) a.(i + 4)
      | 6 -> (Obj.obj f) a.(i) a.(i + 1) a.(i + 2) a.(i + 3) a.(i + 4) a.(i + 5)
      | 7 -> (Obj.obj f) a.(i) a.(i + 1) a.(i + 2) a.(i + 3) a.(i + 4) a.(i + 5) a.(i + 6)
      | _ -> (Obj.obj f) a.(i) a.(i + 1) a.(i + 2) a.(i + 3) a.(i + 4) a.(i + 5) a.(i + 6) a.(i + 7)
    in
    apply result a (i + n)
  end

(* The runtime's own frames are not counted: [caml_apply2], which has no location, and the forcing of a lazy value. *)
let is_program slot =
  match Printexc.Slot.location slot with
  | Some { filename; _ } -> not (String.ends_with ~suffix:"camlinternalLazy.ml" filename)
  | None -> false

let classified = Hashtbl.create 256

let is_counted entry =
  match Hashtbl.find_opt classified entry with
  | Some answer -> answer
  | None ->
      let answer = Array.exists is_program (Option.value (Printexc.backtrace_slots_of_raw_entry entry) ~default:[||]) in
      Hashtbl.add classified entry answer;
      answer

let measuring = ref false
let fuel = ref 0
let calls = ref 0
let frames = ref 0

(* The length of the call stack in the function under test. *)
let base = ref 0

(* From then on every probe raises, and counts nothing, so that no handler can go on. *)
let is_exhausted () = !fuel < 0 || !frames >= most_frames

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
    measuring := true;
    if above > 0 then incr calls;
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
  measuring := true;
  let returned = match apply f arguments 0 with () -> true | exception _ -> false in
  measuring := false;
  let minor = Gc.minor_words () -. minor in
  let words = minor +. major_words () -. major in
  Printf.sprintf {|{"returned":%b,"exhausted":%b,"frames":%d,"calls":%d,"words":%.0f,"peak":%.9f,"net":%.9f}|} returned
    (is_exhausted ()) !frames !calls words Raml.account.peak Raml.account.net

let () =
  if Sys.argv.(3) <> "plain" then begin
    Probe.hooks.on_enter <- on_enter;
    Probe.hooks.on_iterate <- on_iterate
  end;
  let input = Scanf.Scanning.open_in Sys.argv.(1) and output = open_out Sys.argv.(2) in
  (* The first probe that fires sets [base]. *)
  ignore (run (Obj.repr (stub [| () |])) [| Obj.repr () |]);
  for _ = 1 to Scanf.bscanf input " %d" Fun.id do
    let f = Hashtbl.find Registry.functions (Scanf.bscanf input " %d" Fun.id) in
    let line = run f (Obj.obj (read_value input)) in
    Printf.fprintf output "%s\n%!" line
  done
