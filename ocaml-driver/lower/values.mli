(** The values of a structure: their binders, their code, and the entries of a report. *)

open Typedtree

type place = {
  prefix : string;  (** The path of the enclosing module inside the file. *)
  role : Entries.role;  (** That of its functions. *)
  is_visible : string -> bool;  (** Whether the signatures around the module leave an item of this name in view. *)
}

val bindings : Tables.t -> place -> Asttypes.rec_flag -> value_binding list -> (Ident.t * Tables.binder) list

(** An expression that runs when the module does, and whose value nothing can follow. *)
val statement : Tables.t -> name:string -> expression -> unit

(** Defines the binder of a class. *)
val class_ : Tables.t -> name:string -> Tables.binder -> class_expr -> unit

(** The definition of [(val e)]. *)
val unpacked : Tables.t -> name:string -> expression -> Json.t

val external_ : Tables.t -> prefix:string -> value_description -> Tables.binder

(** A new binder for an identifier of a structure. *)
val declare : Tables.t -> prefix:string -> Ident.t -> Tables.binder

val alias : Tables.path -> Json.t
