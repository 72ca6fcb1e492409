(** Whether a functor, or an application, that stands inside a function can be lowered as one that does not. It must use no
    local variable, and a structure among its arguments must compute nothing, since that would be done only once. *)

val is_possible : Scope.t -> Typedtree.module_expr -> bool
