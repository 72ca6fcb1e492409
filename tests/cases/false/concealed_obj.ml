let rec len = function [] -> 0 | _ :: r -> 1 + len r
let o = object method go l = len l end
let f run l = run o l [@@bounds.stack "constant"]
let () = let big = List.init 1_000_000 Fun.id in ignore (f (fun o l -> o#go l) big)
