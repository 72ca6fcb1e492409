let rec len = function [] -> 0 | _ :: r -> 1 + len r
type cmd = { go : int list -> int }
let cmds = Hashtbl.create 1
let () = Hashtbl.add cmds "a" {go = len}
let f run l = run (Hashtbl.find cmds "a") l [@@bounds.stack "constant"]
let () = let big = List.init 1_000_000 Fun.id in ignore (f (fun c l -> c.go l) big)
