let rec len = function [] -> 0 | _ :: r -> 1 + len r
module type S = sig val go : int list -> int end
module I = struct let go = len end
let f run l = run (module I : S) l [@@bounds.stack "constant"]
let () = let big = List.init 1_000_000 Fun.id in ignore (f (fun (module M : S) l -> M.go l) big)
