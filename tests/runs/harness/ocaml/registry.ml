(* The functions under test. Of a functor's applications, the last one stays. *)
let functions : (int, Obj.t) Hashtbl.t = Hashtbl.create 64
let add index f = Hashtbl.replace functions index (Obj.repr f)
