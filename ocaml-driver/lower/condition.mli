(** Conditions as control flow, so that what a comparison shows is known in the branch that it guards. *)

open Code

type branch =
  | Once of (unit -> var)  (** Code, which must not be copied. *)
  | Exit of (unit -> var)  (** A jump or a raise, which may be. *)

val lower : Scope.t -> Typedtree.expression -> yes:branch -> no:branch -> var

(** Whether the expression is a comparison with a constant constructor, which {!lower} turns into a match. *)
val is_match : Typedtree.expression -> bool
