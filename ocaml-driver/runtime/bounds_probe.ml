exception Never

type hooks = { mutable on_deeper : unit -> unit }

external count_call : unit -> bool = "bounds_enter"
external iterate : unit -> unit = "bounds_iterate"
external branch : int -> unit = "bounds_branch"
external is_watching : unit -> bool = "bounds_is_watching"
external arrive : int -> unit = "bounds_arrive"
external leave : int -> unit = "bounds_leave"
external is_function : 'a -> bool = "bounds_is_function"
external tick : float -> unit = "bounds_tick"
external reraise : exn -> 'a = "%reraise"
external cast : 'a -> 'b = "%identity"

let hooks = { on_deeper = (fun () -> ()) }
let enter () = if count_call () then hooks.on_deeper ()

let rec watch : 'a. int -> (unit -> 'a) -> 'a =
 fun site code ->
  if is_watching () then begin
    arrive site;
    match code () with
    | result ->
        leave site;
        if is_function result then cast (fun argument -> watch site (fun () -> cast result argument)) else result
    | exception raised ->
        leave site;
        reraise raised
  end
  else code ()
