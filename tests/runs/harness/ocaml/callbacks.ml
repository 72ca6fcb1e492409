(* Applies functions without allocating. The runner does not count the frames of this file. *)

(* A closure keeps its arity in the top byte of its second word, which reads as an integer. A tuple's is negative. *)
let arity f =
  let arity = Array.unsafe_get (Obj.obj f : int array) 1 asr (Sys.int_size - 8) in
  if arity < 1 then 1 else arity

(* Gives each closure exactly its own arguments, at most 8, since a partial application would allocate. *)
let[@warning "-ignored-extra-argument"] rec apply f (a : Obj.t array) i =
  if i < Array.length a then begin
    let n = arity f in
    let result : Obj.t =
      match n with
      | 1 -> (Obj.obj f) a.(i)
      | 2 -> (Obj.obj f) a.(i) a.(i + 1)
      | 3 -> (Obj.obj f) a.(i) a.(i + 1) a.(i + 2)
      | 4 -> (Obj.obj f) a.(i) a.(i + 1) a.(i + 2) a.(i + 3)
      | 5 -> (Obj.obj f) a.(i) a.(i + 1) a.(i + 2) a.(i + 3) a.(i + 4)
      | 6 -> (Obj.obj f) a.(i) a.(i + 1) a.(i + 2) a.(i + 3) a.(i + 4) a.(i + 5)
      | 7 -> (Obj.obj f) a.(i) a.(i + 1) a.(i + 2) a.(i + 3) a.(i + 4) a.(i + 5) a.(i + 6)
      | _ -> (Obj.obj f) a.(i) a.(i + 1) a.(i + 2) a.(i + 3) a.(i + 4) a.(i + 5) a.(i + 6) a.(i + 7)
    in
    apply result a (i + n)
  end

(* Where the functions in a value are, and what to give each. inputs.rs writes these. *)
type plan = Ignore | Call of Obj.t array | Fields_by_tag of plan array array

let rec call_each plan value =
  match plan with
  | Ignore -> ()
  | Call arguments -> apply value arguments 0
  | Fields_by_tag plans ->
      if not (Obj.is_int value) then
        let fields = plans.(Obj.tag value) in
        for index = 0 to Array.length fields - 1 do
          call_each fields.(index) (Obj.field value index)
        done
