(* Functions in mutable places, closures that nest without end, flags and swaps. *)
let rec len = function [] -> 0 | _ :: rest -> 1 + len rest
let hook = ref (fun (_ : int list) -> 0)
let deepen () = hook := len
let () = deepen ()
let hooked l = 1 + !hook l

let commands : (string, int list -> int) Hashtbl.t = Hashtbl.create 8
let () = Hashtbl.replace commands "" (fun l -> len (List.rev l))
let command l = Hashtbl.find commands "" l

let pending : (int list -> int) Queue.t = Queue.create ()
let queued l = Queue.add len pending; Queue.pop pending l

type logger = { mutable write : int list -> int }
let logged l = let logger = { write = (fun _ -> 0) } in logger.write <- len; logger.write l

let ready l = len (Lazy.force (Lazy.from_val l))
let delayed l = Lazy.force (Lazy.from_fun (fun () -> len l))

type tree = Leaf | Node of tree * int * tree

let bump t =
  let rec walk t k = match t with Leaf -> k Leaf | Node (l, x, r) -> walk l (fun l -> walk r (fun r -> k (Node (l, x + 1, r)))) in
  walk t Fun.id

let rec mapped f l k = match l with [] -> k [] | x :: rest -> mapped f rest (fun rest -> k (f x :: rest))
let successors l = mapped succ l len
let composed l = List.fold_left (fun d x rest -> 0 :: d (x :: rest)) Fun.id l []
let difference_list l = List.fold_left (fun d x rest -> d (x :: rest)) Fun.id l []
let appended l = Seq.fold_left ( + ) 0 (List.fold_left (fun s x -> Seq.append s (Seq.return x)) Seq.empty l)
let suspended l = Lazy.force (List.fold_left (fun sum x -> lazy (x + Lazy.force sum)) (lazy 0) l)

let has_zero cells =
  let at = ref 0 and seen = ref false in
  while !at < Array.length cells && not !seen do
    if cells.(!at) = 0 then seen := true else incr at
  done;
  !seen

let search n = let rec go i stop = if stop || i >= n then i else if i = 7 then 1 + go i true else 1 + go (i + 1) stop in go 0 false
let rec times a b = if a > b then times b a else if a <= 0 then 0 else b + times (a - 1) b
let rec fact n = if n = 0 then 1 else n * fact (n - 1)
let orders l = fact (List.length l)

module Names = Map.Make (String)

let by_name = Names.(empty |> add "deep" len |> add "flat" List.length |> add "none" (fun _ -> 0))
let from_a_map l = Names.find "deep" by_name l
let forced_once l = Lazy.force_val (lazy (len l))

let plugged : (int list -> int) ref = ref (fun _ -> 0)
module Plugin (X : sig val f : int list -> int end) = struct let install () = plugged := X.f end
module Deep_plugin = Plugin (struct let f = len end)
let run_plugged l = !plugged l
