(** Charges for the [ticks] metric. The analysis provides this module; link it only to run a program. *)

(** Spends this much, or gives it back if it is negative. The analysis needs a literal. *)
val tick : float -> unit

(** The highest and the present total of this run's ticks. *)
val peak : unit -> float

val net : unit -> float

(** Stores a value and returns the one that it replaces. *)
val ref_swap : 'a ref -> 'a -> 'a

(** Marks padding in RaML's constant-resource programs. It is free. *)
val consume : 'a -> unit
