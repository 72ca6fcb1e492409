(** A [match] or [try] with an arm for an effect. The compiler makes a function of the subject and one of each kind of
    arm, and here they are passed to the model of a handler. *)

val lower : Scope.t -> Code.position -> Location.t -> Compat.handler -> Code.var
