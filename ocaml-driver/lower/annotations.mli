(** The [bounds.*] attributes: contracts and declared costs. *)

type carrier = Value of Tables.binder option | Module

(** Those among the attributes of the value or module with the path [owner], as rust/ir describes them. *)
val collect : owner:string -> carrier -> Parsetree.attributes -> Json.t list

(** The path of [name] inside the module with the path [prefix], which is empty for the file. *)
val qualify : string -> string -> string
