(** The values of a structure: their binders, their code, and the entries of a report. *)

open Typedtree

(** [prefix] is the path of the enclosing module. [listed] says whether its functions belong in a report. *)
val bindings :
  Tables.t -> prefix:string -> listed:bool -> Asttypes.rec_flag -> value_binding list -> (Ident.t * Tables.binder) list

val external_ : Tables.t -> prefix:string -> value_description -> Tables.binder

(** A new binder for an identifier of a structure. *)
val declare : Tables.t -> prefix:string -> Ident.t -> Tables.binder

val alias : Tables.path -> Json.t
