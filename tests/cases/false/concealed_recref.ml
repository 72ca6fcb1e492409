let rec len = function [] -> 0 | _ :: r -> 1 + len r
type h = { cb : int list -> int }
let cur = ref { cb = len }
let f run l = run !cur l [@@bounds.stack "constant"]
let () = let big = List.init 1_000_000 Fun.id in ignore (f (fun h l -> h.cb l) big)
