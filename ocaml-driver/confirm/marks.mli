(** The probes that steer the search for an input: which branches run, and what each finding's own call uses. *)

type site = {
  number : int;
  file : string;  (** Without its directory. *)
  first : int * int;  (** A line and a column. *)
  last : int * int;
}

(** Numbers the branches, from [first] on. *)
val branches : first:int -> Parsetree.structure -> Parsetree.structure

(** Has the smallest application around each site run under [Bounds_probe.watch]. Also gives the sites that have one. *)
val sites : site list -> Parsetree.structure -> Parsetree.structure * site list
