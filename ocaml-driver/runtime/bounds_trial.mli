(** One call of native code with no probes, as the program's users would run it. *)

(** The size that the command line asks for. *)
val size : int

(** Writes the file [trial]: nothing as the call starts, and then how it ended, its seconds, its words and the bytes
    of OCaml 5's stack. With the argument [unmasked], an overflow crashes OCaml 4. *)
val run : (unit -> 'a) -> unit
