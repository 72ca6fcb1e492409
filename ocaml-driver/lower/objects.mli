(** Objects and classes. An object is a bundle of closures, each of which takes the object first. What an instance
    variable holds is not followed.

    A class is a function of what to do with the finished bundle, and then of its own parameters: [new] runs the
    initialisers, and [inherit] leaves them to the heir. *)

open Typedtree

(** The name of a class among a module's values. *)
val class_name : string -> string

val class_ : Scope.t -> class_expr -> Code.var
val new_ : Scope.t -> Location.t -> Path.t -> Code.var

(** [object ... end]. [None] if it inherits, since its table is then built at a cost that is not known. *)
val immediate : Scope.t -> Location.t -> class_structure -> Code.var option

(** A method's call, with the arguments that are written after it. *)
val send : Scope.t -> Code.position -> Location.t -> Compat.send -> expression list -> Code.var

val instance_variable : Scope.t -> Location.t -> Path.t -> string -> Code.var
