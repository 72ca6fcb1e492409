(** One call of native code with no probes, as the program's users would run it. *)

(** The size that the command line asks for. *)
val size : int

(** Writes the file [trial]: nothing as the call starts, and then how it ended, its seconds and its words. *)
val run : (unit -> 'a) -> unit
