(** Natural numbers for [.raml] files. They are unary, so that a number's size is its value. *)

type t = Z | S of t

val zero : t
val succ : t -> t
val to_int : t -> int

(** 0 for a negative integer. *)
val of_int : int -> t

val add : t -> t -> t
val mult : t -> t -> t

(** [minus n m] is [(n - m, m)].
    @raise Invalid_argument if [m] is larger than [n]. *)
val minus : t -> t -> t * t

(** [minusc c n] is [n - c], or 0. *)
val minusc : int -> t -> t

(** The quotient, the remainder and the divisor.
    @raise Division_by_zero if the divisor is 0. *)
val div_mod : t -> t -> t * t * t

(** Calls the first function for 0, and the second on the predecessor of any other number. *)
val ifz : t -> (unit -> 'a) -> (t -> 'a) -> 'a
