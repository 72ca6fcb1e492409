(* What OCaml 5.4 added. As in compiler_behaviour.ml, each order of evaluation has a twin. *)
let rec length = function [] -> 0 | _ :: rest -> Raml.tick 1.; 1 + length rest
let spend () = Raml.tick 3.; 0
let earn () = Raml.tick (-3.); 0

(* Labelled tuples. A pattern may name the components in any order, and leave some out. *)
type lists = left:int list * right:int list * int list

let reordered (t : lists) = let ~right, ~left:_, _ = t in length right
let unlabelled_first (t : lists) = match t with rest, ~left:_, ~right:_ -> length rest
let omitted (t : lists) = let ~right, .. = t in length right
let as_parameter ((~right, ..) : lists) = length right
let alternatives (t : lists) = match t with (~right:[], ~left:l, ..) | (~right:l, ..) -> length l
let built (a : int list) (b : int list) = match (~a, ~b) with ~b:first, ~a:_ -> length first
let rebuilt (a : int list) b = omitted (~left:a, ~right:b, [])
let labelled () = (~b:(earn ()), ~a:(spend ()))
let labelled' () = (~b:(spend ()), ~a:(earn ()))
let matched () = match (~a:(earn ()), ~b:(spend ())) with ~b, ~a -> a + b
let matched' () = match (~a:(spend ()), ~b:(earn ())) with ~b, ~a -> a + b
let bound () = let ~b, ~a = (~a:(earn ()), ~b:(spend ())) in a + b
let bound' () = let ~b, ~a = (~a:(spend ()), ~b:(earn ())) in a + b
let partly_bound () = let ~b, .. = (~a:(earn ()), ~b:(spend ())) in b
let partly_bound' () = let ~b, .. = (~a:(spend ()), ~b:(earn ())) in b

type chain = End | Link of (value:int * next:chain)

let rec links = function End -> 0 | Link (~next, ..) -> 1 + links next
let[@tail_mod_cons] rec copy = function End -> End | Link (~next, ~value) -> Link (~value, ~next:(copy next))

(* Immutable arrays, and literals of [floatarray]. *)
let immutable () : int iarray = [| earn (); spend () |]
let immutable' () : int iarray = [| spend (); earn () |]
let generic x : _ iarray = [| x; x; x |]
let generic_floats (x : float) = (Sys.opaque_identity generic) x
let immutable_floats x : float iarray = [| x; x +. 1.; x; x; x; x |]
let flat x : floatarray = [| x; x +. 1.; x; x; x; x |]
let flat_constants () : floatarray = [| 1.; 2.; 3.; 4.; 5.; 6. |]
let flat_order () : floatarray = [| float (earn ()); float (spend ()) |]
let flat_order' () : floatarray = [| float (spend ()); float (earn ()) |]
let flat_pattern x = match Sys.opaque_identity (flat x) with [| a; b; _; _; _; _ |] -> [ a; b ] | _ -> []
let immutable_pattern x = match Sys.opaque_identity (immutable_floats x) with [| a; b; _; _; _; _ |] -> [ a; b ] | _ -> []
let walked (a : int iarray) = Iarray.iter (fun _ -> Raml.tick 1.) a
let mapped (a : int iarray) = Iarray.map float_of_int a
let appended (a : int iarray) b = Iarray.append a b
let part (a : int iarray) len = Iarray.sub a ~pos:0 ~len
let converted (a : int array) = Iarray.to_array (Iarray.of_array a)
let listed (a : int iarray) = length (Iarray.to_list a)

(* Atomic fields. *)
type counter = { mutable count : int [@atomic]; mutable weight : float [@atomic]; items : int list }

let read c = (c.count, c.weight)
let weighed c = c.weight <- c.weight +. 1.
let stored c = (ignore (earn ()); c).count <- spend ()
let stored' c = (ignore (spend ()); c).count <- earn ()
let location c = [%atomic.loc c.count]
let located c = [%atomic.loc (ignore (length c.items); c).count]
let exchanged c = Atomic.Loc.exchange [%atomic.loc (ignore (earn ()); c).count] (spend ())
let exchanged' c = Atomic.Loc.exchange [%atomic.loc (ignore (spend ()); c).count] (earn ())
let added c = Atomic.Loc.fetch_and_add (ignore (earn ()); location c) (spend ())
let added' c = Atomic.Loc.fetch_and_add (ignore (spend ()); location c) (earn ())
let swapped c = Atomic.Loc.compare_and_set (location c) (earn ()) (spend ())
let swapped' c = Atomic.Loc.compare_and_set (location c) (spend ()) (earn ())
let reference () = Atomic.exchange (Atomic.make (earn ())) (spend ())
let reference' () = Atomic.exchange (Atomic.make (spend ())) (earn ())

(* A location is a block, so the call inside it can be the one that becomes a tail call. *)
type locations = Done | At of int Atomic.Loc.t * locations

let located_last c l =
  let[@tail_mod_cons] rec counter (_ : int list) = c
  and[@tail_mod_cons] go = function [] -> Done | _ :: rest -> At ([%atomic.loc ((counter [@tailcall]) rest).count], go rest) in
  go l

(* A recursive lazy value has a new kind of placeholder. *)
type stream = Next of int * stream Lazy.t

let recursive_lazy n = let rec s = lazy (Next (n, s)) in s
let lazy_inside n = let rec s = Next (n, lazy s) in s

(* A formatter has a function that measures text. *)
let substring s = Format.pp_print_substring ~pos:0 ~len:(String.length s) Format.std_formatter s
