(** Spans in the file that was compiled. After a directive such as [# 50 "lexer.mll"] the compiler counts the lines of
    another file, which a report does not name. *)

type t

(** The text is needed only if there is such a directive. Without it the compiler's lines stand. *)
val create : source:string -> string option Lazy.t -> t

val span : t -> Location.t -> Json.t
