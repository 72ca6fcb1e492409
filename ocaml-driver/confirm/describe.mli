(** The types of some functions of a unit, as [rust/confirm/signature.rs] reads them, with the exported functions that
    make values of the abstract types among them. *)

(** [names] are paths inside the unit, such as [Make.add]. [directories] hold the interfaces. *)
val functions : directories:string list -> unit:string -> string list -> Json.t
