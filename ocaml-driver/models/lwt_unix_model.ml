open Ghost

(* Finding out whether a descriptor blocks, and then a system call, a job or a wait for the engine. *)
external system_call : unit -> unit = "system_call"
[@@bounds.assume.stack "4*log(N) + 128"] [@@bounds.assume.stack_naive "unknown"]
[@@bounds.assume.calls "128*log(N) + 2048"] [@@bounds.assume.time "unknown"] [@@bounds.assume.heap "unknown"]
[@@bounds.assume.ticks "0"]

let blocking _descriptor =
  system_call ();
  others_run ();
  any ()

let beneath action = Sys.opaque_identity (action ())

(* A second try is the main loop's. *)
let wrap_syscall _event descriptor action =
  ignore (blocking descriptor);
  (try ignore (Sys.opaque_identity (beneath action)) with _ -> ());
  blocking descriptor

let read descriptor _buffer _position _length = blocking descriptor
let write = read
let read_bigarray (_ : string) descriptor _buffer _position _length = blocking descriptor
let write_bigarray = read_bigarray
let pread descriptor _buffer ~file_offset:(_ : int) _position _length = blocking descriptor
let pwrite = pread
