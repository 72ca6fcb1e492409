(** [[@tail_mod_cons]]. The compiler gives such a function a second, destination-passing copy, which writes its result
    into a block that the caller has built. There a call under constructors is a tail call, and others are not:

    {v
    let[@tail_mod_cons] rec map f = function [] -> [] | x :: r -> let y = f x in y :: map f r

    map:     ... let y = f x in y :: (call map_dps f r)
    map_dps: ... let y = f x in y :: (tail call map_dps f r)
    v} *)

open Typedtree

(** If the binding asks for the transformation and the compiler has it, records and returns a name for the copy. *)
val declare : Tables.t -> value_binding -> Ident.t -> Ident.t option

(** The copy that this application can go to. *)
val copy_for : Scope.t -> expression -> Ident.t option

(** Evaluates the fields of a block of [words] that stands at this position, and has the function build it. A field
    with such a call comes last, and the block is then allocated ahead of it, so the function is given 0 words. *)
val block :
  Scope.t ->
  Code.position ->
  Location.t ->
  words:int ->
  expression list ->
  (words:int -> Code.var list -> Code.var) ->
  Code.var

(** The position of an operand that the transformation does not look into, such as the second of [&&]. *)
val outside : Code.position -> Code.position
