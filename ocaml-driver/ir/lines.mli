(** Spans, as the compiler's messages give them. After a directive such as [# 50 "lexer.mll"] those count the lines of
    another file, so each span names the region of the compiled file that it lies in. *)

type t

(** The text is needed only if there is such a directive, to tell where its region lies in the compiled file. *)
val create : source:string -> string option Lazy.t -> t

val span : t -> Location.t -> Json.t

(** The regions that {!span} has named, as rust/ir describes them. *)
val regions : t -> Json.t
