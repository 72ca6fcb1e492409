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

(** Fetching this many bytes of input, and handing them over. *)
external read : int -> unit = "read"

(** Finding the size of a new table. *)
external set_up : unit -> unit = "set_up"

(** One element's share of splitting and joining balanced trees. The function stands for a comparison. *)
external split_and_join : (unit -> unit) -> unit = "split_and_join"

(** Any of the elements, in any order. *)
external some_of : 'a list -> 'a list = "ghost.some_of"

(** Any number from 0 to this one. *)
external at_most : int -> int = "at_most"

(** A value of which nothing is known. *)
external any : unit -> 'a = "any"

(** What an array holds, for as long as nothing writes to any. *)
external elements : 'a array -> 'a list = "ghost.elements"

(** One of the functions that an array was written out with. *)
external written_in : 'a array -> 'a = "ghost.written_in"

(** The same value, with the functions in it, at another type. *)
external cast : 'a -> 'b = "ghost.cast"

(** Other code may set any mutable field. *)
external others_run : unit -> unit = "ghost.others_run"

(** An answer that the analysis cannot know. *)
val either : unit -> bool

(** Free of charge. *)
val count : 'a list -> int

(** Over the elements in any order, with a frame to spare. *)
val fold_any : ('total -> 'a -> 'total) -> 'total -> 'a list -> 'total

(** Both lists, in any order, free of charge. *)
val joined : 'a list -> 'a list -> 'a list

(** What a container's sequence starts with. It may give what was there when it was made, and what is there now. *)
val sequence : 'a list -> 'a list -> 'a Seq.node

(** A channel or a lexer's buffer, with at least the number of bytes that it has yet to give. A read that the analysis
    misses leaves that true, so only {!take_some} and {!take_one} may set it. *)
type input = { mutable unread : int }

(** Takes any number of bytes, free of charge, and says how many. *)
val take_some : input -> int

(** Raises at the end of the input. *)
val take_one : input -> unit
