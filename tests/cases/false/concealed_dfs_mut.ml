let rec len = function [] -> 0 | _ :: r -> 1 + len r
type visitor = { enter : int -> unit }
let f iter n = let v = ref { enter = ignore } in v := { enter = (fun n -> if n > 0 then iter !v (n-1)) }; iter !v n [@@bounds.stack "constant"]
let () = let big = List.init 1_000_000 Fun.id in ignore (f (fun v n -> v.enter n; ignore (Sys.opaque_identity n)) 1_000_000)
