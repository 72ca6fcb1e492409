(** Literal formats, such as ["%d: %a"]. What a printer does with its arguments follows from these alone. *)

(** If the expression is a format whose conversions are all evident, says what they are. The variable holds the format
    as data, and the result stands for it. *)
val describe : Scope.t -> Typedtree.expression -> Code.var -> Code.var
