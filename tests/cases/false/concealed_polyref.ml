let rec len = function [] -> 0 | _ :: r -> 1 + len r
let cur = ref len
let pass run r l = run !r l
let f run l = pass run cur l [@@bounds.stack "constant"]
let () = let big = List.init 1_000_000 Fun.id in ignore (f (fun h l -> h l) big)
