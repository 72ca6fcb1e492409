let rec len = function [] -> 0 | _ :: r -> 1 + len r
type h = H of (int list -> int)
let cur = [| H len |]
let f run l = run cur.(0) l [@@bounds.stack "constant"]
let () = let big = List.init 1_000_000 Fun.id in ignore (f (fun (H h) l -> h l) big)
