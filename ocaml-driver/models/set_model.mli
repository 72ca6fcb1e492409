(** Stands for [Set]. The analysis ignores this interface, and finds each function under its usual name. *)

module Make (Ord : Set.OrderedType) : Set.S with type elt = Ord.t
