let rec len = function [] -> 0 | _ :: r -> 1 + len r
type h = { mutable cb : unit -> int }
let f h run l = h.cb <- (fun () -> len l); run h [@@bounds.stack "constant"]
let () = let big = List.init 1_000_000 Fun.id in ignore (f {cb = fun () -> 0} (fun h -> h.cb ()) big)
