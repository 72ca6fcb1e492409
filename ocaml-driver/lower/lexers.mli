(** The rules that ocamllex generates. They are lowered as any code is, with marks that say what each token takes from
    the input. *)

open Typedtree

(** Records the rules of a unit in its tables. *)
val find : Tables.t -> structure -> unit

(** The scope for a match with this subject and these cases. It makes the marks, if the match is a rule's. *)
val marking : Scope.t -> expression -> computation case list -> Scope.t
