let size = int_of_string Sys.argv.(1)

external crash_on_overflow : unit -> unit = "bounds_crash_on_overflow"
external stack_capacity : unit -> int = "bounds_stack_capacity"

let major_words () =
  let _, promoted, major = Gc.counters () in
  major -. promoted

let run call =
  let report = open_out_bin "trial" in
  if Array.mem "unmasked" Sys.argv then crash_on_overflow ();
  let seconds = Sys.time () and major = major_words () in
  let minor = Gc.minor_words () in
  let ending =
    match Sys.opaque_identity (call ()) with
    | _ -> "returned"
    | exception Stack_overflow -> "overflowed"
    | exception Out_of_memory -> "stopped"
    | exception _ -> "raised"
  in
  let minor = Gc.minor_words () -. minor in
  let words = minor +. major_words () -. major in
  Printf.fprintf report "[%S,%.6f,%.0f,%d]%!" ending (Sys.time () -. seconds) words (stack_capacity ())
