let rec len = function [] -> 0 | _ :: r -> 1 + len r
let cmds = Hashtbl.create 1
let () = Hashtbl.add cmds "a" len
let f visit = Hashtbl.iter visit cmds [@@bounds.stack "constant"]
let () = let big = List.init 1_000_000 Fun.id in ignore (f (fun _ g -> ignore (g big)))
