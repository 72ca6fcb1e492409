(** Compiles the arms of a match to decision trees, after Maranget, "Compiling pattern matching to good decision
    trees" (ML 2008). A tree tests no value twice on a path:

    {v
    match a, b with          a: []     -> arm 0
    | [], _ -> ...              _ :: _ -> b: []     -> arm 1
    | _, [] -> ...                           _ :: _ -> arm 2
    | _ :: _, _ :: _ -> ...
    v}

    One tree can grow exponentially, and would copy a guard that several paths reach. In both cases the arms are split
    over several trees, each tried when the one before fails. *)

open Code

(** A tuple that is written as the subject is matched by its parts, and built only for an arm that names it. *)
type subject = Value of var | Parts of var list

type tree =
  | Fail
  | Select of { arm : int; bindings : (Ident.t * subject) list; otherwise : tree  (** If its guard fails. *) }
  | Test of { subject : var; branches : branch list; default : tree option }

(** Heads that lead to the same tree share a branch. Each has a variable for each of its fields. *)
and branch = { heads : (Pattern.head * var list) list; next : tree }

type arm = { index : int; pattern : Pattern.t; guarded : bool }

(** [None] if even one arm alone has too many combinations of alternatives. An arm stands in only one tree, and one
    with a guard is selected in several places only if [otherwise] is [Fail] in all of them. *)
val plan : Builder.t -> subject -> arm list -> tree list option

(** The arms that the tree selects in more than one place, in order. *)
val repeated : tree -> int list
