(** What the lowering cannot follow. rust/ir/gap.rs mirrors these, and rust/report finds the words for them. *)

(** A value of unknown size, which may be any function. *)
type value =
  | Cyclic_value
  | Caught_exception
  | Exception_argument of string
  | Array_element
  | Flat_element  (** Of an array or a record of floats. *)
  | Atomic_location

(** Code of unknown cost. *)
type construct =
  | Method_call
  | Object
  | Effect
  | Domain
  | Local_functor
  | Local_functor_application
  | Local_recursive_module
  | Local_class
  | Probabilistic_choice
  | Recursive_lazy
  | Too_many_orders
  | Too_many_alternatives
  | Malformed_tick

(** A binder with no definition to follow. *)
type definition = Undefined | Recursive_value | First_class_module | Abstract_type | Extensible_type

val value : value -> Json.t
val construct : construct -> Json.t

(** The binder's whole definition. *)
val definition : definition -> Json.t
