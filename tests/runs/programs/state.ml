(* Mutable fields, and the containers that have models. *)
let rec once = function [] -> 0 | _ :: rest -> Raml.tick 1.; 1 + once rest

type bag = { mutable items : int list; mutable count : int }

let put bag x = bag.items <- x :: bag.items; bag.count <- bag.count + 1
let put_all bag l = List.iter (put bag) l; once bag.items
let filled l = put_all { items = []; count = 0 } l
let counted bag = for _ = 1 to bag.count do Raml.tick 1. done

let collected l =
  let seen = ref [] in
  List.iter (fun x -> if x > 0 then seen := x :: !seen) l;
  once !seen

let swapped a b c =
  let first = ref a and second = ref b in
  let swap () = let kept = !first in first := !second; second := kept in
  if c then swap ();
  once !first

let counter n =
  let i = ref 0 in
  let next () = incr i in
  while !i < n do Raml.tick 1.; next () done

let stacked l =
  let stack = Stack.create () in
  List.iter (fun x -> Stack.push x stack) l;
  Stack.iter (fun _ -> Raml.tick 1.) stack

let table l =
  let table = Hashtbl.create 1 in
  List.iteri (fun i x -> Hashtbl.replace table i x) l;
  table

let indexed (l : int list) = Hashtbl.length (table l)
let sized n = Hashtbl.length (Hashtbl.create n : (int, int) Hashtbl.t)
let values (l : int list) = once (Hashtbl.fold (fun _ x all -> x :: all) (table l) [])
let visited (l : int list list) = Hashtbl.iter (fun _ row -> ignore (once row)) (table l)
let found (l : int list list) = match Hashtbl.find_opt (table l) 0 with Some row -> once row | None -> 0
let copied (l : int list) = Hashtbl.length (Hashtbl.copy (table l))
let measured (l : int list) = ignore (Hashtbl.stats (table l)); ignore (Hashtbl.stats (Hashtbl.create (List.length l)))
let rebuilt (l : int list) = once (Hashtbl.fold (fun _ x all -> x :: all) (Hashtbl.rebuild ~random:false (table l)) [])
let thinned (l : int list) = Hashtbl.filter_map_inplace (fun _ x -> if x > 0 then Some x else None) (table l)
let emptied (l : int list) = let table = table l in Hashtbl.remove table 0; Hashtbl.clear table; Hashtbl.reset table

let shadowed (l : int list) =
  let table = Hashtbl.create 1 in
  List.iter (Hashtbl.add table 0) l;
  once (Hashtbl.find_all table 0)

module Ids = Hashtbl.Make (struct
  type t = int

  let equal = Int.equal
  let hash = Hashtbl.hash
end)

let distinct l =
  let ids = Ids.create 1 in
  List.iter (fun id -> if not (Ids.mem ids id) then Ids.add ids id ()) l;
  Ids.fold (fun _ () total -> total + 1) ids 0

let joined l =
  let buffer = Buffer.create 1 in
  List.iter (fun s -> Buffer.add_string buffer s; Buffer.add_char buffer ',') l;
  String.uppercase_ascii (Buffer.contents buffer)

let each_row l =
  let row s = let buffer = Buffer.create 1 in String.iter (Buffer.add_char buffer) s; Buffer.to_bytes buffer in
  List.rev_map row l

let encoded l s =
  let buffer = Buffer.create 1 and other = Buffer.create 1 in
  List.iter (fun n -> Buffer.add_int32_be buffer (Int32.of_int n); Buffer.add_utf_8_uchar buffer Uchar.max) l;
  Buffer.add_substring other s 0 (String.length s / 2);
  Buffer.add_buffer other buffer;
  Buffer.reset buffer;
  Buffer.contents other

let drained (rows : int list list) =
  let queue = Queue.create () in
  List.iter (fun row -> Queue.add row queue) rows;
  while not (Queue.is_empty queue) do ignore (once (Queue.take queue)) done

let first a b =
  let queue = Queue.create () in
  Queue.push a queue;
  Queue.push b queue;
  once (Queue.peek queue)

let moved (l : int list) =
  let source = Queue.create () and target = Queue.create () in
  List.iter (fun x -> Queue.push x source) l;
  Queue.transfer (Queue.copy source) target;
  Queue.fold (fun total _ -> Raml.tick 1.; total + 1) 0 target

open struct
  module Costly_keys = Hashtbl.Make (struct
    type t = int list

    let equal a b = once a; once b; a == b
    let hash key = once key; Hashtbl.hash key
  end)
end

(* A lookup meets stored keys, and growing hashes them again. *)
let stored_keys key count =
  let table = Costly_keys.create 1 in
  Costly_keys.add table key ();
  for i = 1 to 30 * count do ignore (Costly_keys.mem table []); Costly_keys.add table [ i ] () done

let keys_in_turn l =
  let table = Hashtbl.create 64 in
  List.iter (fun key -> Hashtbl.replace table key key) l;
  Seq.fold_left ( + ) 0 (Hashtbl.to_seq_keys table)

let queued_in_turn l =
  let queue = Queue.create () in
  List.iter (fun element -> Queue.add element queue) l;
  Seq.iter ignore (Queue.to_seq queue)

module Seeded = Hashtbl.MakeSeeded (struct
  type t = int

  let equal = Int.equal
  let hash = Hashtbl.seeded_hash
  let seeded_hash = Hashtbl.seeded_hash
end)

let seeded l = let table = Seeded.create ~random:false 1 in List.iter (fun x -> Seeded.replace table x x) l; Seeded.mem table 0

let rec depth = function [] -> 0 | _ :: rest -> 1 + depth rest
let refill bag l = bag := l; depth
let callee_sets_local l = let r = ref [] in (r := l; depth) !r
let callee_sets_argument l = let r = Sys.opaque_identity (ref []) in (Sys.opaque_identity (refill r l)) !r
let argument_sets_callee l = let k = ref depth in !k (k := List.length; l)

let printer_reads_its_buffer s =
  let b = Buffer.create 1 in
  Printf.bprintf b "%s%t" s (fun b' -> for _ = 1 to Buffer.length b do Raml.tick 1. done; ignore b')
