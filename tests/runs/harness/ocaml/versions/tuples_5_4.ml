(* From OCaml 5.4, each component of a tuple may have a label. *)
let components parts = List.map snd parts
let unlabelled parts = List.map (fun part -> (None, part)) parts
