(** Stands for the functions of [Lazy] that go through [Obj]. *)

val from_val : 'a -> 'a Lazy.t
