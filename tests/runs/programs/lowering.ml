(* Constructs that the driver rewrites, or whose code the compiler chooses among several forms. *)
let rec length = function [] -> 0 | _ :: rest -> Raml.tick 1.; 1 + length rest
let spend () = Raml.tick 3.; 0
let earn () = Raml.tick (-3.); 0

(* Orders that depend on the primitive or on the optimiser. *)
let compared () = compare (spend ()) (earn ())
let compared' () = compare (earn ()) (spend ())
let character () = (ignore (spend ()); "a").[earn ()]
let character' () = (ignore (earn ()); "a").[spend ()]
let cyclic () = let rec a = spend () :: b and b = c :: a and c = earn () in ignore (Sys.opaque_identity a)
let cyclic' () = let rec a = earn () :: b and b = c :: a and c = spend () in ignore (Sys.opaque_identity a)
let[@inline never] three ~a ~b ~c = a + b + c
let gap () = ignore (Sys.opaque_identity (three ~b:(spend ()) ~c:(earn ())))
let gap' () = ignore (Sys.opaque_identity (three ~b:(earn ()) ~c:(spend ())))
let gaps n = let f = Sys.opaque_identity (three ~c:n) in let g = Sys.opaque_identity (f ~a:n) in g ~b:n
let[@inline never] optional ?(a = 0) ?(b = 0) ~c d = a + b + c + d
let delayed n = let f = Sys.opaque_identity (optional ~a:(spend ())) in f ~c:n 1 + f ~c:n 2
let skipped n = let f = Sys.opaque_identity (optional ~a:(spend ()) n) in f ~c:1 + f ~c:2
let ( let* ) x f = f x
let ( and* ) a b = (a, b)
let operators n = let* a = spend () and* b = earn () and* c = n in a + b + c + n

(* Local references. *)
let count n = let i = ref 0 in while !i < n do Raml.tick 1.; incr i done; !i
let strides n = let i = ref n in while !i > 0 do Raml.tick 1.; if !i land 1 = 0 then decr i else i := !i - 2 done
let collected n = let l = ref [] and k = ref 0 in for i = 1 to n do l := i :: !l; incr k done; length !l + !k
let doubled l = let all = ref l in (match l with [] -> () | x :: _ -> all := x :: !all); length !all
let remembered l = let r = ref l in let before = !r in r := []; length before + length !r
let in_handler l = let r = ref [] in (try raise Exit with Exit -> r := l); length !r
let under_handler l = let r = ref [] in (try r := l; raise Exit with Exit -> ()); length !r
let in_guard l = let r = ref [] in match l with _ :: _ when (r := l; false) -> 0 | _ -> length !r
let in_condition l = let r = ref [] in if l <> [] && (r := l; false) then 0 else length !r
let drained l = let r = ref l in while !r <> [] do Raml.tick 1.; r := List.tl !r done
let nested n = let k = ref 0 in for i = 1 to n do let j = ref i in while !j > 0 do Raml.tick 1.; decr j; incr k done done; !k
let summed n = let total = ref 0. in for i = 1 to n do total := !total +. float i done; (!total, !total)

(* Numbers that are boxed again after inlining. *)
let twice x = (x, x)
let half x = x /. 2.
let shared a = twice (a +. 1.)
let larger a b = Some (max (a +. 1.) (b +. 1.))
let reused a = let x = half a in [ x; x; x ]
let captured a = let x = a +. 1. in Sys.opaque_identity (fun y -> x +. y) |> ignore
let wide n = let x = Int64.of_int n in twice (Int64.add x x)
let branches a = let x = if a > 0. then a +. 1. else a -. 1. in (x, x, x)

(* Closures. *)
let merged a = let b = a in fun c -> b + c
let applied_once n = ignore (Sys.opaque_identity (merged n))
let merged_after_three a b c = let sum = a in fun d -> sum + b + c + d
let apply_to_three f n = ignore (Sys.opaque_identity (f n n n)) [@@inline never]
let applied_unseen n = apply_to_three merged_after_three (n + 1)
type sink = int -> unit
let merged_after_a_redex (_ : int) (_ : int) (c : int) : sink = (fun (_ : int) -> (ignore : sink)) @@ c
let applied_redex n = apply_to_three merged_after_a_redex (n + 1)
let merged_after_a_field (_ : int) (_ : int) ((_unused, _) : int * int) = let same = 0 in fun d -> d + same
let applied_field n = ignore (Sys.opaque_identity (merged_after_a_field n n (1, 2)))
let with_default n = let f ?(step = n) x = x + step in ignore (Sys.opaque_identity f)
let with_exception n = let exception Stop in ignore (Sys.opaque_identity (fun () -> if n > 0 then raise Stop))
let forced (lazy a, lazy b) = a + b
let raising () = Lazy.force (lazy (List.tl []))
let forcing l = forced (lazy (length l), lazy (length l))

let ends_in_a_constant () = 0 :: (ignore (Sys.opaque_identity 1); [])

let local_structure l =
  let module M = struct exception Stop let n = length l let add x = x + n end in
  try List.rev_map M.add l with M.Stop -> []

module type Step = sig val step : int end

module Make (S : Step) = struct
  let offset = S.step + 1
  let shift l = List.rev_map (fun x -> x + offset + S.step) l
end

module Shift = Make (struct let step = Sys.opaque_identity 1 end)
module Wide = struct let other = Sys.opaque_identity 1 let step = Sys.opaque_identity 2 end

let shifted l = Shift.shift l
let packed n = ignore (Sys.opaque_identity (module struct let other = n let step = other + 1 end : Step))
let narrowed () = ignore (Sys.opaque_identity (module Wide : Step))

(* Tail recursion modulo constructors. OCaml 4.13 ignores the attribute. *)
type tree = Leaf | Node of tree * tree

let[@tail_mod_cons] rec copy = function [] -> [] | x :: rest -> x :: copy rest
let[@tail_mod_cons] rec stutter = function [] -> [] | _ :: rest -> spend () :: earn () :: stutter rest
let[@tail_mod_cons] rec stutter' = function [] -> [] | _ :: rest -> earn () :: spend () :: stutter' rest
let[@tail_mod_cons] rec mirror = function Leaf -> Leaf | Node (l, r) -> let r = mirror r in Node (r, mirror l)
let[@tail_mod_cons] rec tried = function [] -> [] | x :: rest -> ( try x :: tried rest with Exit -> [])
let[@tail_mod_cons] rec abandoned = function [] -> raise Exit | x :: rest -> x :: abandoned rest

let[@tail_mod_cons] rec broken = function [] -> [] | [ x ] -> x :: broken [] | x :: _ :: rest -> x :: onward rest
and onward l = broken l

let local l n = let[@tail_mod_cons] rec go = function [] -> [] | x :: rest -> (x + n) :: go rest in go l
