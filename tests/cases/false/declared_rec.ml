let rec len = function [] -> 0 | _ :: r -> 1 + len r
type r = { cb : unit -> int }
let go r = r.cb () [@@bounds.assume.stack "2"]
let f l = go { cb = fun () -> len l } [@@bounds.stack "constant"]
let () = let big = List.init 1_000_000 Fun.id in ignore (f big)
