let rec len = function [] -> 0 | _ :: r -> 1 + len r
let f run l = run (ref (fun () -> len l)) [@@bounds.stack "constant"]
let () = let big = List.init 1_000_000 Fun.id in ignore (f (fun a -> !a ()) big)
