let rec len = function [] -> 0 | _ :: r -> 1 + len r
let f run l = let q = Hashtbl.create 1 in Hashtbl.add q 1 (fun () -> len l); run q [@@bounds.stack "constant"]
let () = let big = List.init 1_000_000 Fun.id in ignore (f (fun a -> Hashtbl.find a 1 ()) big)
