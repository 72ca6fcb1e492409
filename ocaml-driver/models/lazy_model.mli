(** Stands for the functions of [Lazy] and [CamlinternalLazy] that go through [Obj]. *)

val from_val : 'a -> 'a Lazy.t
