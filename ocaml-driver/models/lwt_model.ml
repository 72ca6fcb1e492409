open Ghost

type 'a t = Fulfilled of 'a | Rejected

(* Following a promise to its state, and attaching a callback or running it later. *)
let attach () =
  lookup ();
  lookup ();
  others_run ()

let return value =
  step ();
  Fulfilled value

let fail (_ : exn) =
  step ();
  Rejected

let return_unit = Fulfilled ()
let return_none = Fulfilled None
let return_nil = Fulfilled []
let return_true = Fulfilled true
let return_false = Fulfilled false
let return_some value = return (Some value)
let return_ok value = return (Ok value)
let return_error error = return (Error error)
let fail_with (_ : string) = fail Exit
let fail_invalid_arg = fail_with
let of_result = function Ok value -> return value | Error error -> fail error

(* The code after the call may run before a callback does. *)
let later () =
  others_run ();
  Rejected
[@@bounds.primitive]

(* The library reaches a callback through two more tail calls. *)
let call f argument = f argument
let run f argument = call f argument

let bind promise continue =
  attach ();
  match promise with Fulfilled value when either () -> run continue value | _ -> later ()

let guarded start = try start () with _ -> fail Exit

let try_bind start continue handle =
  let promise = guarded start in
  attach ();
  match promise with
  | Fulfilled value when either () -> run continue value
  | _ -> if either () then run handle (any ()) else later ()

let catch start handle = try_bind start return handle

let finalize start finish =
  try_bind start (fun value -> bind (finish ()) (fun () -> return value)) (fun error -> bind (finish ()) (fun () -> fail error))

let map f promise = bind promise (fun value -> guarded (fun () -> return (f value)))

(* The ppx passes a function that raises an exception again, to add its location. *)
let located add_location = if either () then ignore (add_location Exit)

let backtrace_bind add_location promise continue =
  located add_location;
  bind promise continue

let backtrace_catch add_location start handle =
  located add_location;
  catch start handle

let backtrace_try_bind add_location start continue handle =
  located add_location;
  try_bind start continue handle

let backtrace_finalize add_location start finish =
  located add_location;
  located add_location;
  finalize start finish

let apply f argument = guarded (fun () -> f argument)
let wrap f = map f return_unit

let on_any promise succeed handle =
  ignore (try_bind (fun () -> promise) (fun value -> wrap (fun () -> succeed value)) (fun error -> map handle (return error)))

let on_success promise succeed = on_any promise succeed ignore
let on_failure promise handle = on_any promise ignore handle
let on_termination promise f = on_any promise (fun _ -> f ()) (fun _ -> f ())
let on_cancel promise f = on_failure promise (fun _ -> f ())
let dont_wait start handle = on_failure (guarded start) handle
let async start = dont_wait start ignore
let ignore_result _ = attach ()

let protected promise =
  attach ();
  promise

let no_cancel = protected
let wrap_in_cancelable = protected

let both first second =
  attach ();
  bind first (fun a -> bind second (fun b -> return (a, b)))

let join promises =
  fold_any (fun () _ -> attach ()) () promises;
  attach ();
  return ()

(* Now and then it goes over all the callbacks that wait for the promises that were not chosen. *)
external leave_the_others : unit -> unit = "leave_the_others"
[@@bounds.assume.stack "0"] [@@bounds.assume.stack_naive "0"] [@@bounds.assume.ticks "0"]
[@@bounds.assume.calls "unknown"] [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]

(* The first choice seeds a random generator. *)
let choose promises =
  read 2048;
  leave_the_others ();
  ignore (join promises);
  ignore (join promises);
  match some_of promises with [] -> Rejected | first :: _ -> first

let pause () =
  attach ();
  return ()

let add_task_r _sequence =
  attach ();
  any ()

let add_task_l = add_task_r

let state _ =
  lookup ();
  any ()

let poll = state

let is_sleeping _ =
  lookup ();
  either ()

(* They were paid for where they were attached, but their frames go on top of the resolver's. *)
external waiting_callbacks : unit -> unit = "waiting_callbacks"
[@@bounds.assume.stack "unknown"] [@@bounds.assume.stack_naive "unknown"]
[@@bounds.assume.calls "0"] [@@bounds.assume.time "0"] [@@bounds.assume.heap "0"] [@@bounds.assume.ticks "0"]

let wakeup_result _ _ =
  attach ();
  waiting_callbacks ()

let wakeup = wakeup_result
let wakeup_exn = wakeup_result
let wakeup_later_result = wakeup_result
let wakeup_later = wakeup_result
let wakeup_later_exn = wakeup_result

(* The keys are in a balanced tree. *)
let get _ =
  split_and_join ignore;
  any ()

(* From version 6 the ppx passes a file and a line too, for a tracer whose name is under a key. *)
let trace () = ignore (get ())

let backtrace_bind' (_ : string) (_ : int) add_location promise continue =
  trace ();
  backtrace_bind add_location promise continue

let backtrace_catch' (_ : string) (_ : int) add_location start handle =
  trace ();
  backtrace_catch add_location start handle

let backtrace_try_bind' (_ : string) (_ : int) add_location start continue handle =
  trace ();
  backtrace_try_bind add_location start continue handle

let backtrace_finalize' (_ : string) (_ : int) add_location start finish =
  trace ();
  backtrace_finalize add_location start finish

let with_value _ _ f =
  split_and_join ignore;
  Sys.opaque_identity (run f ())
