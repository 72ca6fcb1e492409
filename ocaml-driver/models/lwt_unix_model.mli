(** Stands for the functions of [Lwt_unix] that ask whether a descriptor blocks. The answer is a lazy promise, which
    [dup] chains to that of the original. *)

val blocking : 'descriptor -> 'promise
