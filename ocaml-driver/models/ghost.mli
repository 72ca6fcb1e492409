(** What the models are written with. A model keeps a container's elements in a list that real code does not have, and
    charges at least what the real function costs. Nothing runs it. *)

(** A few calls, and a block. *)
external step : unit -> unit = "step"

(** Hashing a key, going along one bucket, and a share of growing the table. *)
external lookup : unit -> unit = "lookup"

(** Going over this many slots or cells. *)
external walk : int -> unit = "walk"

(** Copying this many bytes, and a share of growing the buffer. *)
external copy : int -> unit = "copy"

(** Finding the size of a new table. *)
external set_up : unit -> unit = "set_up"

(** One element's share of splitting and joining balanced trees. The function stands for a comparison. *)
external split_and_join : (unit -> unit) -> unit = "split_and_join"

(** Any of the elements, in any order. *)
external some_of : 'a list -> 'a list = "some_of"

(** Any number from 0 to this one. *)
external at_most : int -> int = "at_most"

(** An answer that the analysis cannot know. *)
val either : unit -> bool

(** Free of charge. *)
val count : 'a list -> int

(** Over the elements in any order, with a frame to spare. *)
val fold_any : ('total -> 'a -> 'total) -> 'total -> 'a list -> 'total
