(** Arrays for [.raml] files, indexed by natural numbers. An array's size is its length. *)

type 'a t

val make : Rnat.t -> 'a -> 'a t
val create : Rnat.t -> 'a -> 'a t
val get : 'a t -> Rnat.t -> 'a
val set : 'a t -> Rnat.t -> 'a -> unit
val length : 'a t -> Rnat.t
