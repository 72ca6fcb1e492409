(** Building data, and reading and writing its fields. *)

open Typedtree

val constant : Scope.t -> Location.t -> Asttypes.constant -> Code.var
val tuple : Scope.t -> Code.position -> Location.t -> expression list -> Code.var
val construct : Scope.t -> Code.position -> Location.t -> Compat.constructor_description -> expression list -> Code.var
val variant : Scope.t -> Code.position -> expression -> string -> expression option -> Code.var

(** The fields in the order of their declaration, and the record after [with]. *)
val record :
  Scope.t ->
  Code.position ->
  Location.t ->
  (Compat.label_description * record_label_definition) array ->
  expression option ->
  Code.var


(** The whole expression, the record and the label. *)
val field : Scope.t -> expression -> expression -> Compat.label_description -> Code.var

(** The record, the label and the new content. *)
val set_field : Scope.t -> Location.t -> expression -> Compat.label_description -> expression -> Code.var

val array : Scope.t -> Location.t -> expression list -> Code.var

(** [[%atomic.loc record.field]], given its record. *)
val atomic_location : Scope.t -> Code.position -> Location.t -> expression -> Code.var
