let rec len = function [] -> 0 | _ :: r -> 1 + len r
let drain (q : (unit -> int) Queue.t) = Queue.iter (fun g -> ignore (g ())) q [@@bounds.assume.stack "2"]
let f l = let q = Queue.create () in Queue.add (fun () -> len l) q; drain q [@@bounds.stack "constant"]
let () = let big = List.init 1_000_000 Fun.id in ignore (f big)
