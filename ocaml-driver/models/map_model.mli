(** Stands for [Map]. The analysis ignores this interface, and finds each function under its usual name. *)

module Make (Ord : Map.OrderedType) : Map.S with type key = Ord.t
