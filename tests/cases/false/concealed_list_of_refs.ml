let rec len = function [] -> 0 | _ :: r -> 1 + len r
type job = { name : string; run : unit -> int }
let f each l = let q = Queue.create () in Queue.add { name = "x"; run = (fun () -> len l) } q; each (Queue.pop q) [@@bounds.stack "constant"]
let () = let big = List.init 1_000_000 Fun.id in ignore (f (fun j -> j.run ()) big)
