(* Each function costs more than it seems if one fact about the compiler is got wrong. *)
let rec length = function [] -> 0 | _ :: rest -> Raml.tick 1.; 1 + length rest
let rec refund = function [] -> () | _ :: rest -> Raml.tick (-1.); refund rest
let spend () = Raml.tick 3.; 0
let earn () = Raml.tick (-3.); 0

(* The order of evaluation: each has a twin, so that either wrong order shows. *)
type pair = { first : int; second : int }
type inline = Inline of { left : int; right : int }

let[@inline never] two a b = a + b
let[@inline never] labelled ~a ~b = a + b
let small a b = a - b
let arguments () = two (earn ()) (spend ())
let arguments' () = two (spend ()) (earn ())
let inlined () = small (earn ()) (spend ())
let inlined' () = small (spend ()) (earn ())
let labels () = labelled ~b:(spend ()) ~a:(earn ())
let labels' () = labelled ~b:(earn ()) ~a:(spend ())
let operator () = earn () + spend ()
let operator' () = spend () + earn ()
let comparison () = earn () > spend ()
let comparison' () = spend () > earn ()
let tuple () = (earn (), spend ())
let tuple' () = (spend (), earn ())
let record () = { second = spend (); first = earn () }
let record' () = { second = earn (); first = spend () }
let inline () = Inline { right = spend (); left = earn () }
let inline' () = Inline { right = earn (); left = spend () }
let update () = { (ignore (spend ()); { first = 0; second = 0 }) with first = earn () }
let update' () = { (ignore (earn ()); { first = 0; second = 0 }) with first = spend () }
let array () = [| earn (); spend () |]
let array' () = [| spend (); earn () |]
let store a = a.(earn ()) <- spend ()
let store' a = a.(spend ()) <- earn ()
let assign r = (ignore (earn ()); r) := spend ()
let assign' r = (ignore (spend ()); r) := earn ()
let matched () = match (earn (), spend ()) with a, b -> a + b
let matched' () = match (spend (), earn ()) with a, b -> a + b
let handled () = match (earn (), spend ()) with a, b -> a + b | exception Exit -> 0
let handled' () = match (spend (), earn ()) with a, b -> a + b | exception Exit -> 0
let bound () = let a, b = (earn (), spend ()) in a + b
let bound' () = let a, b = (spend (), earn ()) in a + b
let parallel () = let a = earn () and b = spend () in a + b
let parallel' () = let a = spend () and b = earn () in a + b
let limits () = for _ = earn () to spend () do () done
let limits' () = for _ = spend () to earn () do () done
let callee () = (ignore (earn ()); succ) (spend ())
let callee' () = (ignore (spend ()); succ) (earn ())
let unknown_callee f = (ignore (earn ()); f) (spend ())
let unknown_callee' f = (ignore (spend ()); f) (earn ())
let piped () = earn () |> (ignore (spend ()); two 1)
let piped' () = spend () |> (ignore (earn ()); two 1)
let staged amount = Raml.tick 3.; fun more -> amount + more
let repaid amount = Raml.tick (-3.); fun more -> amount + more
let over_applied () = staged 1 (earn ())
let over_applied' () = repaid 1 (spend ())
let defaulted ?(amount = spend ()) () = amount
let default () = earn () + defaulted ()

(* Tail calls. *)
let rec conjunction = function [] -> true | _ :: rest -> conjunction rest && true
let rec negation = function [] -> true | _ :: rest -> not (negation rest)
let rec ignored = function [] -> () | _ :: rest -> ignore (ignored rest)
let rec pipe = function [] -> 0 | _ :: rest -> rest |> pipe
let rec at = function [] -> 0 | _ :: rest -> at @@ rest
let rec handler = function [] -> 0 | _ :: rest -> ( try raise Exit with Exit -> handler rest)
let rec scrutinee = function [] -> 0 | _ :: rest -> ( match scrutinee rest with n -> n | exception Exit -> 0)
let rec guard = function _ :: rest when guard rest -> true | _ -> false
let rec asserted = function [] -> () | _ :: rest -> assert (asserted rest; true)
let rec in_loop = function [] -> () | _ :: rest -> for _ = 1 to 1 do in_loop rest done
let rec forced = function [] -> 0 | _ :: rest -> Lazy.force (lazy (forced rest))
let rec opaque = function [] -> 0 | _ :: rest -> Sys.opaque_identity (opaque rest)
let rec over l = match l with [] -> fun n -> n | _ :: rest -> let n = over rest 1 in fun m -> n + m

let wide l =
  let rec ping l a b c d e f g h i j k = match l with [] -> a + k | _ :: rest -> pong rest a b c d e f g h i j k
  and pong l a b c d e f g h i j k = ping l b a c d e f g h i k j in
  ping l 1 2 3 4 5 6 7 8 9 10 11

let wide_with_captures l z =
  let rec ping l a b c d e f g h i = match l with [] -> a + z | _ :: rest -> pong rest a b c d e f g h i
  and pong l a b c d e f g h i = ping l b a c d e f g i h in
  ping l 1 2 3 4 5 6 7 8 9

(* A [let rec] with an object or a value in it calls its functions through their closures. *)
let rec wide_with_object l a b c d e f g h i =
  match l with [] -> (object method last = a end)#last | _ :: rest -> wide_with_object rest b a c d e f g h i

let rec wide_beside_value l a b c d e f g h i =
  match l with [] -> a | _ :: rest -> wide_beside_value rest b a c d e f g h i
and ones = 1 :: ones

let through_object l = wide_with_object l 1 2 3 4 5 6 7 8 9
let through_value l = wide_beside_value l 1 2 3 4 5 6 7 8 9

(* Allocation. *)
type point = { x : float; y : float }
type mixed = { mutable weight : float; label : int }
exception Carried of int * int

let[@inline never] four a b c d = a + b + c + d
let[@inline never] tupled (a, b) = a + b
let partial a = Sys.opaque_identity (four a a a)
let one_at_a_time a = let f = Sys.opaque_identity (four a) in let g = f a in let h = g a in h a
let through_caml_apply a = List.map2 (Sys.opaque_identity (four a)) [ a; a ] [ a; a ]
let omitted b = labelled ~b
let optional n = defaulted ~amount:n ()
let tupled_by_value l = List.map tupled l
let floats a b = (a +. b, a *. b)
let float_fields a = let p = Sys.opaque_identity { x = a; y = a } in (p.x, p.y)
let float_store m = m.weight <- m.weight +. 1.
let float_element n = let a = Sys.opaque_identity [| float n; 2. |] in [ a.(0); Array.fold_left max 0. a ]
let boxed n = (Int64.of_int n, Int32.of_int n, Nativeint.of_int n)
let variant n = `Pair (n, n)
let raised n = raise (Carried (n, n))
let failed s = failwith s
let unmatched = function [] -> 0 [@@warning "-8"]
let local_exception n = let exception Local of int in try raise (Local n) with Local m -> m
let suspended l = lazy (length l)
let suspended_value (x : float) = lazy x
let recursive_closures a b = let rec f n = if n > 0 then g (n - 1) else a and g n = f n + b in (f, g) |> ignore
let aliased a b = match (a, b) with (0, _) as both -> both | other -> other
let primitive_as_value l = List.map2 ( +. ) l l
let refunded l = refund l; length l
let ends_in_a_constant () = (0, (Raml.tick 1.; 1))
let failing_thunk l = Lazy.force (lazy (List.tl l))
