(** The values and the [bounds.*] attributes of an interface, as rust/ir describes them. *)

val describe : source:string -> Parsetree.signature -> Json.t
