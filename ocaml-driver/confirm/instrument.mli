(** Adds probes to a parse tree. The compiler then decides on tail calls and on the order of evaluation.

    {[
      let rec length = function [] -> 0 | _ :: rest -> 1 + length rest
      let rec length l = Bounds_probe.enter (); match l with [] -> 0 | _ :: rest -> 1 + length rest
    ]} *)

type build =
  | Plain  (** No probes. *)
  | Tail  (** A probe at the start of each function, lazy value and round of a loop. *)
  | Naive  (** Also a handler around each body, which rules out tail calls. *)

val build_named : string -> build

(** The module that instrumented code calls. *)
val probes : string

(** Applies the function that a unit has under a name. *)
val call : string -> string -> Parsetree.expression list -> Parsetree.expression

(** Each [bounds.tick] attribute becomes a call of [tick] in the unit [ticks], if that is given. *)
val structure : ?ticks:string -> build -> Parsetree.structure -> Parsetree.structure
