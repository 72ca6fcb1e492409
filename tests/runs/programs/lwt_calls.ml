(* Starts operations of the real Lwt. Each function takes one string, so that bundled.rs can evaluate its bound. *)
open Lwt.Infix

let rec deep s i = if i < String.length s then 1 + deep s (i + 1) else Sys.opaque_identity (ref 0).contents
let reading, writing = Lwt_unix.pipe ()
let silent, _ = Lwt_unix.pipe ()
let nowhere = Lwt_unix.of_unix_file_descr (Unix.openfile "/dev/null" [ O_RDWR ] 0)
let output = Lwt_io.of_fd ~mode:Output nowhere

let counted s = deep s 0
let slept (_ : string) = Lwt_unix.sleep 1.
let timer (_ : string) = Lwt_engine.stop_event (Lwt_engine.on_timer 1. false ignore)
let watched (_ : string) = Lwt_engine.stop_event (Lwt_engine.on_readable Unix.stdin ignore)
let watched_output (_ : string) = Lwt_engine.stop_event (Lwt_engine.on_writable Unix.stdout ignore)
let notified (_ : string) = Lwt_unix.stop_notification (Lwt_unix.make_notification ignore)
let examined (_ : string) = Lwt_unix.stat "."
let is_ready (_ : string) = Lwt_unix.readable silent || Lwt_unix.writable writing
let blocks (_ : string) = Lwt_unix.blocking nowhere
let awaited (_ : string) = Lwt_unix.read silent (Bytes.create 8) 0 8
let passed_on s = Lwt_unix.write_string writing "a" 0 1 >>= fun _ -> Lwt_unix.read reading (Bytes.create 8) 0 8 >|= fun _ -> deep s 0
let positioned (_ : string) = Lwt_unix.pread nowhere (Bytes.create 8) ~file_offset:0 0 8
let wrapped s = Lwt_unix.wrap_syscall Write writing (fun () -> deep s 0)
let written s = Lwt_io.write output s >>= fun () -> Lwt_io.flush output
let printed s = Lwt_io.fprintf output "%s\n" s
let from_memory s = Lwt_io.read_line_opt (Lwt_io.of_bytes ~mode:Input (Lwt_bytes.of_string s))
let to_null s = Lwt_io.write_line Lwt_io.null s

let forked s =
  if s = "" then match Lwt_unix.fork () with 0 -> Unix._exit 0 | _ -> ()
