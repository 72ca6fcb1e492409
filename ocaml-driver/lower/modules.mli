(** The module language. Each function gives a whole unit, as rust/ir describes it. *)

val implementation :
  ?settings:Tables.settings -> name:string -> source:string -> text:string option Lazy.t -> Typedtree.structure -> Json.t

(** An interface that needs no implementation. *)
val types_only : name:string -> source:string -> Types.signature -> Json.t option

(** A unit that [-pack] made of the named ones. *)
val pack : name:string -> source:string -> string list -> Json.t
