(* Reads the values that values.rs encodes. *)

(* A function argument takes one frame and one call, and allocates nothing. It calls what it is given, in its frame. *)
let stub ~is_counted plan results =
  let next = ref 0 in
  Sys.opaque_identity (fun argument ->
      if is_counted then Bounds_probe.enter ();
      Callbacks.call_each plan argument;
      incr next;
      results.(!next mod Array.length results))

(* Only the last stage has a probe, since all the arguments make one call. *)
let early_stage plan rest =
  Sys.opaque_identity (fun argument ->
      Callbacks.call_each plan argument;
      Sys.opaque_identity rest)

(* A part of a chain's link may depend on the link's number, and on the rest of the chain. *)
type recipe = Fixed of Obj.t | Varying of (int -> Obj.t -> Obj.t)

let make recipe number rest = match recipe with Fixed value -> value | Varying make -> make number rest
let fixed recipe = make recipe 0 (Obj.repr ())

let combine parts build =
  let recipe = Varying build in
  if Array.for_all (function Fixed _ -> true | Varying _ -> false) parts then Fixed (fixed recipe) else recipe

let block tag fields =
  combine fields (fun number rest ->
      let block = Obj.new_block tag (Array.length fields) in
      for index = 0 to Array.length fields - 1 do
        Obj.set_field block index (make fields.(index) number rest)
      done;
      block)

let chain links link last =
  let value = ref last in
  for number = 1 to links do
    value := make link number !value
  done;
  !value

(* Each large run has a process of its own, so the runs can share even a mutable value. *)
let large_values = Hashtbl.create 8

let shared key build =
  if not (Hashtbl.mem large_values key) then Hashtbl.add large_values key (build ());
  Fixed (Hashtbl.find large_values key)

(* Those of the present run. *)
let channels = Stack.create ()

let channel text =
  let file, output = Filename.open_temp_file ~temp_dir:"." "input" "" in
  output_string output text;
  close_out output;
  Stack.push (open_in file) channels;
  Sys.remove file;
  Stack.top channels

(* The functions that a function argument passes on are its own code, so they count as part of its one call. *)
let rec recipe ?(is_counted = true) input =
  let part () = recipe ~is_counted input in
  let number () = Scanf.bscanf input " %d" Fun.id in
  let closure build =
    let plan : Callbacks.plan = Obj.obj (fixed (recipe ~is_counted:false input)) in
    let result = part () in
    combine [| result |] (fun number rest -> Obj.repr (build plan (make result number rest)))
  in
  match Scanf.bscanf input " %c" Fun.id with
  | 'i' -> Fixed (Obj.repr (number ()))
  | 'd' -> Fixed (Obj.repr (float_of_int (number ())))
  | 's' -> Fixed (Obj.repr (Scanf.bscanf input " %S" Fun.id))
  | 'p' -> Fixed (Obj.repr (Format.formatter_of_buffer (Buffer.create 16)))
  | 'k' -> Fixed (Obj.repr (channel (Obj.obj (fixed (part ())))))
  | 'l' -> Fixed (Obj.repr (Lexing.from_string (Obj.obj (fixed (part ())))))
  | 'b' ->
      let tag = number () in
      block tag (Array.init (number ()) (fun _ -> part ()))
  | 'c' -> closure early_stage
  | 'f' -> closure (fun plan results -> stub ~is_counted plan (Obj.obj results : Obj.t array))
  | 'h' -> Varying (fun _ rest -> rest)
  | 'n' ->
      let first = number () in
      let step = number () in
      Varying (fun number _ -> Obj.repr (first + (step * number)))
  | '#' -> (
      let key, kind, size = Scanf.bscanf input "%s %c %d" (fun key kind size -> (key, kind, size)) in
      let element = part () in
      match kind with
      | 's' -> shared key (fun () -> Obj.repr (String.make size (Obj.obj (fixed element))))
      | 'a' -> shared key (fun () -> Obj.repr (Array.init size (fun number -> make element number (Obj.repr ()))))
      | _ ->
          let last = fixed (part ()) in
          shared key (fun () -> chain size element last))
  | kind -> failwith (Printf.sprintf "no value starts with %c" kind)

(* Applies the functors around a function, which registers it afresh, and gives it with its arguments. *)
let application input =
  Stack.iter close_in channels;
  Stack.clear channels;
  let rec next functors =
    let f = Hashtbl.find Registry.functions (Scanf.bscanf input " %d" Fun.id) in
    let arguments : Obj.t array = Obj.obj (fixed (recipe input)) in
    if functors = 0 then (f, arguments)
    else begin
      Callbacks.apply f arguments 0;
      next (functors - 1)
    end
  in
  next (Scanf.bscanf input " %d" Fun.id)
