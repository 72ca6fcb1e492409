(** Recovers the parse tree of a compiled unit, and writes it with probes for the compiler to read. *)

type options = {
  build : Instrument.build;
  counts_ticks : bool;
  wraps_tick : bool;  (** Whether the unit's own [tick] is to be counted. *)
  is_searched : bool;  (** Whether its branches and constants steer the search. *)
  sites : Marks.site list;
}

(** Answers with the compiler's flags, the constants, the C functions that it declares, and the sites that it marked. *)
val write : file:string -> target:string -> options -> Json.t
