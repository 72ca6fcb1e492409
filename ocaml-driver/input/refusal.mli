(** Input that cannot be used. *)

(** The whole message for the user. *)
exception Refused of string

(** [refuse file "is empty"] raises {!Refused} with a message that names the file. *)
val refuse : string -> ('a, unit, string, 'b) format4 -> 'a
