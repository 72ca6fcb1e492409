(** Replaces mutable variables by data flow. Where paths that assign a variable meet, it becomes a parameter of a join
    point; a loop that assigns it takes it as a parameter and returns it.

    {v
    i = cell 0; x = if c { set i 1; yield a } else { yield b }; rest

    join { if c { jump L(a, 1) } else { jump L(b, 0) } } L(x, i): rest
    v} *)

(** The function, with no {!Code.Cell} left in it or in its loops. No cell may be assigned in the body of a [Try] that
    it was created outside, or be mentioned by another local function. *)
val eliminate : Tables.t -> Builder.t -> Code.func -> Code.func
