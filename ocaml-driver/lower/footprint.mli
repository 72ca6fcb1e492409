(** The words that ocamlopt allocates for closures, modules and primitives, or an upper bound on them. *)

open Typedtree

(** What closures for these expressions must hold: one word for each variable, module or exception that the native
    code keeps in a variable, and a box for each number that may have been unboxed. [own] are their own names. *)
val environment : Scope.t -> own:Ident.t list -> expression list -> int

(** The block for functions of these arities that share an environment. Closed functions need none. *)
val closure : arities:int list -> environment:int -> int

(** The closures that giving a function this many arguments can build, if it awaits more. *)
val partial_application : arguments:int -> int

(** The copies that fit a module to a signature. *)
val coercion : module_coercion -> int

(** A callee that knows its parameter to be a number counts a box for each use. One that does not may be inlined, and
    then boxes an unboxed argument at each use all the same. [declared] is the parameter's type, where it is known. *)
val reboxing : Tables.t -> declared:Types.type_expr option -> expression -> int

(** The box for the result of a primitive, if that is a number which the native code computes unboxed. *)
val result_box : Tables.t -> Primitive.description -> result:Types.type_expr -> int

(** Any other block that a [%]-primitive builds. *)
val primitive_block : Primitive.description -> int

(** For each operand, whether the primitive takes it as an unboxed number. *)
val unboxed_operands : Primitive.description -> bool list

val needs_own_closure : (Ident.t * Compat.func option) list -> bool
(** Whether the functions of one [let rec] are passed their closure even if they capture nothing: it also binds a value,
    or they use each other in any way but an exact call from their own code. *)

(** Whether the functions of one [let rec] may be compiled as values, and so call each other through their closures: it
    also binds a value, or has an object or a class, whose tables are bound around the function. *)
val hides_functions : value_binding list -> bool
