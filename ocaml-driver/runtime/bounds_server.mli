(** Runs each request in a process of its own, and reports what it used.

    A request is a line of numbers: its kind, the fuel, and the recipes of a function and of its arguments. *)

val serve : Obj.t array -> 'a
