let rec len = function [] -> 0 | _ :: r -> 1 + len r
let f run l = let q = Queue.create () in Queue.add (fun () -> len l) q; run q [@@bounds.stack "constant"]
let () = let big = List.init 1_000_000 Fun.id in ignore (f (fun a -> Queue.pop a ()) big)
