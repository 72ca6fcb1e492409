(* See ghost.mli. *)

external step : unit -> unit = "step"
[@@bounds.assume.stack "4"] [@@bounds.assume.stack_naive "6"] [@@bounds.assume.calls "6"]
[@@bounds.assume.time "6"] [@@bounds.assume.heap "12"] [@@bounds.assume.ticks "0"]

external lookup : unit -> unit = "lookup"
[@@bounds.assume.stack "8"] [@@bounds.assume.stack_naive "32"] [@@bounds.assume.calls "40"]
[@@bounds.assume.time "64"] [@@bounds.assume.heap "40"] [@@bounds.assume.ticks "0"]

external walk : int -> unit = "walk"
[@@bounds.assume.stack "6"] [@@bounds.assume.stack_naive "32"] [@@bounds.assume.calls "4*max(0, arg0) + 8"]
[@@bounds.assume.time "8*max(0, arg0) + 8"] [@@bounds.assume.heap "8*max(0, arg0) + 16"] [@@bounds.assume.ticks "0"]

external copy : int -> unit = "copy"
[@@bounds.assume.stack "4"] [@@bounds.assume.stack_naive "6"] [@@bounds.assume.calls "64"]
[@@bounds.assume.time "8*max(0, arg0) + 64"] [@@bounds.assume.heap "max(0, arg0) + 16"] [@@bounds.assume.ticks "0"]

external read : int -> unit = "read"
[@@bounds.assume.stack "4"] [@@bounds.assume.stack_naive "max(0, arg0) + 8"] [@@bounds.assume.calls "2*max(0, arg0) + 8"]
[@@bounds.assume.time "4*max(0, arg0) + 16"] [@@bounds.assume.heap "max(0, arg0) + 32"] [@@bounds.assume.ticks "0"]

external set_up : unit -> unit = "set_up"
[@@bounds.assume.stack "8"] [@@bounds.assume.stack_naive "72"] [@@bounds.assume.calls "80"]
[@@bounds.assume.time "112"] [@@bounds.assume.heap "48"] [@@bounds.assume.ticks "0"]

external split_and_join : (unit -> unit) -> unit = "split_and_join"
[@@bounds.assume.stack "10*log(N) + 8"] [@@bounds.assume.stack_naive "12*log(N) + 8"] [@@bounds.assume.calls "8*log(N) + 8"]
[@@bounds.assume.time "32*log(N) + 32"] [@@bounds.assume.heap "64*log(N) + 64"] [@@bounds.assume.ticks "0"]

(* The analysis knows the externals with a dot by their names, which no C function can have. *)
external some_of : 'a list -> 'a list = "ghost.some_of"

external at_most : int -> int = "at_most"
[@@bounds.assume.stack "0"] [@@bounds.assume.stack_naive "0"] [@@bounds.assume.calls "0"]
[@@bounds.assume.time "0"] [@@bounds.assume.heap "0"] [@@bounds.assume.ticks "0"]
[@@bounds.assume.size "arg0"]

external any : unit -> 'a = "any"
[@@bounds.assume.stack "0"] [@@bounds.assume.stack_naive "0"] [@@bounds.assume.calls "0"]
[@@bounds.assume.time "0"] [@@bounds.assume.heap "0"] [@@bounds.assume.ticks "0"]

external written_in : 'a array -> 'a = "ghost.written_in"
external others_run : unit -> unit = "ghost.others_run"
external cast : 'a -> 'b = "ghost.cast"
external elements : 'a array -> 'a list = "ghost.elements"

let either () = Sys.opaque_identity true [@@bounds.primitive]

let rec count = function [] -> 0 | _ :: rest -> 1 + count rest [@@bounds.primitive]

let rec fold f total = function
  | [] -> total
  | element :: rest ->
      step ();
      fold f (Sys.opaque_identity (f total element)) rest

let fold_any f total elements = Sys.opaque_identity (fold f total (some_of elements))

let rec in_order elements () =
  step ();
  match elements with [] -> Seq.Nil | element :: rest -> Seq.Cons (element, in_order rest)

let rec joined first second = match first with [] -> second | element :: rest -> joined rest (element :: second)
[@@bounds.primitive]

let sequence earlier present = in_order (some_of (joined earlier present)) ()

type input = { mutable unread : int }

let rec take_some input =
  let unread = input.unread in
  if unread > 0 && either () then begin
    input.unread <- unread - 1;
    1 + take_some input
  end
  else 0
[@@bounds.primitive]

let take_one input =
  let unread = input.unread in
  if unread > 0 then input.unread <- unread - 1 else raise_notrace End_of_file
[@@bounds.primitive]
