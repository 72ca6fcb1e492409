(** Function bodies as they are built. They mirror rust/ir/code.rs, which says what each operation means, except that
    local functions still stand where they were written: {!Lift} finds their captures and numbers the variables. *)

type var = {
  id : int;
  mutable name : string;  (** Empty for an intermediate value. *)
  mutable ty : Types.type_expr option;
  mutable static : bool;  (** A literal, which the compiler lays out in advance. *)
  mutable box : int;  (** The words that boxing it takes, if it is known to be a number that may be held unboxed. *)
  mutable same_as : var option;  (** It stands for this other variable, and no statement binds it. *)
  mutable short : Location.t option;  (** The [bounds.short] attribute that speaks of it. *)
}

type position =
  | Tail
  | Under_handler of Location.t
  | Inner
  | Transformed of { destination : bool; outer : position }
      (** The result of a [[@tail_mod_cons]] function. With a [destination] it is written into a block, so only a call
          to a destination-passing copy keeps the [outer] position. *)

(** A mutable variable. {!Cells} removes them all. *)
type cell = Create of var | Get of var | Set of var * var

type relation = Less | Less_or_equal | Equal | Not_equal
type kind = Function | Loop | Value
type linkage = Itself | Direct | Generic | Charge | Engine | Sequence of Types.type_expr

type conversion =
  | Scalar_value
  | String_value
  | Quoted_string
  | Width
  | Precision
  | Digits of int
  | Characters of int
  | Printer
  | Printed
  | Action

(** Whose code an external runs. A leaf is [[@@noalloc]], so it can neither allocate nor call OCaml. *)
type provider = Runtime | Leaf_stub | Stub

type operation =
  | Integer of int
  | Text of int
  | Scalar
  | Global of { path : Tables.path; written : string; ty : Types.type_expr option }
  | Construct of { constructor : Tables.constructor; fields : var list; words : int }
  | Field of { subject : var; constructor : Tables.constructor; index : int }
  | Read of { place : string; cell : (var * string) option; holder : Tables.constructor option }
      (** A cell is a record and its mutable field. *)
  | Write of { cell : var * string; content : var; holder : Tables.constructor }
  | Unknown of Gap.value
  | Module of Tables.path
  | Instantiate of Tables.binder
  | Bundle of { members : (string * var) list; bases : var list; fields : int option }
  | Member of { bundle : var; path : string list; written : string }
  | Send of { receiver : var; name : string; arguments : var list; position : position }
  | Array of { elements : var list; are_functions : bool; words : int }
  | Closure of { group : group; member : int; words : int }
  | Lazy of { thunk : var; words : int }
  | Force of var
  | Apply of { callee : var; arguments : var list; position : position; linkage : linkage }
  | Format of var * conversion list
  | Primitive of { name : string; arguments : var list; path : Tables.path; written : string; provider : provider }
  | Compare of relation * var * var
  | Tick of string
  | Unknown_tick
  | Allocate of int
  | Iterate
  | Token of { buffer : var; may_be_empty : bool; lookahead : int; is_far : bool }
  | Refill
  | If of var * block * block
  | Match of var * arm list * block option
  | Switch of var * (int * block) list * block
  | Choice of block list
  | Join of { body : block; label : int; parameters : var list; handler : block }
  | Try of block * block
  | Unsupported of Gap.construct * var list
  | Cell of cell

and arm = { constructor : Tables.constructor; fields : var list; block : block }
and statement = { target : var; operation : operation; span : Location.t }
and block = { statements : statement list; ending : ending }
and ending = Yield of var | Jump of jump | Raise

and jump = {
  label : int;
  arguments : var list;
  mutable replacement : block option;  (** The handler, once this is known to be the only jump to it. *)
}

and func = {
  title : string;
  owner : string;
  kind : kind;
  location : Location.t;
  parameters : var list;
  result : Types.type_expr option;
  machine_arguments : int;
  body : block;
}

(** The functions of one [let rec], or a single function, each with the variable by which they all know it. *)
and group = { key : int; members : (var * func) list }
