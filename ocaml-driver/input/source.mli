(** Parses and types source text with the compiler's own front end. Errors are the compiler's exceptions. *)

type t = { file : string; text : string }

(** The name of the module that a file defines. *)
val unit_name : string -> string

(** Types an implementation and hands it to the function, in a compiler state that no other input shares. The first
    of [directories] is the file's own. [prelude] are modules to put in scope, each of which sees those before it. *)
val with_typed : t -> directories:string list -> prelude:t list -> (Typedtree.structure -> 'a) -> 'a

val is_interface : t -> bool
val implementation : t -> Parsetree.structure
val interface : t -> Parsetree.signature
