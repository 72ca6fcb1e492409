(** Prints a file with only the lines meant for this compiler. They stand between [#if 5.2], which means "from 5.2
    on", any number of [#elif 4.14], an optional [#else], and [#endif]. Conditions do not nest. *)
