(** Stands for the handlers of [Effect], and for the syntax of one. *)

(** Takes the computation, and what to do with its value, its exception, or an effect and its continuation. *)
val handle : (unit -> 'a) -> ('a -> 'b) -> (exn -> 'b) -> ('performed -> 'continuation -> 'b) -> 'b
