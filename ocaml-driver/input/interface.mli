(** The values and the [bounds.*] attributes of an interface, as rust/ir describes them. A module type that
    another file defines stands as one value called [_]. *)

val describe : source:string -> Parsetree.signature -> Json.t
