(** Stands for [Lwt_io.make]. A channel's function counts where it is given, since no operation on the channel can see it. *)

val make : ?buffer:'b -> ?close:'c -> ?seek:'s -> mode:'m -> ('bytes -> int -> int -> 'promise) -> 'channel
