let rec len = function [] -> 0 | _ :: r -> 1 + len r
let apply_all (a : (unit -> int) array) = Array.iter (fun g -> ignore (g ())) a [@@bounds.assume.stack "2"]
let f l = apply_all [| fun () -> len l |] [@@bounds.stack "constant"]
let () = let big = List.init 1_000_000 Fun.id in ignore (f big)
