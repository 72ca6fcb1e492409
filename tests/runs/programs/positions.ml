(* Recursions that end by what a callee returns. *)
let rec skip s i = if i < String.length s && s.[i] = 'a' then skip s (i + 1) else i
let rec tokens s i = let j = skip s i in if j >= String.length s then [] else s.[j] :: tokens s (j + 1)

let fields s =
  let rec from i = match String.index_from_opt s i 'b' with None -> [] | Some j -> (j - i) :: from (j + 1) in
  from 0

let rec rests s =
  match String.index s 'b' with
  | exception Not_found -> 0
  | i -> 1 + rests (String.sub s (i + 1) (String.length s - i - 1))

let width c = if c < 'b' then 1 else if c < 'c' then 2 else 3
let characters s = let rec from i = if i >= String.length s then 0 else 1 + from (i + width s.[i]) in from 0

let word s i = if i < String.length s then Some (s.[i], skip s (i + 1)) else None
let rec words s i = match word s i with None -> [] | Some (c, next) -> c :: words s next

let runs s =
  let i = ref 0 and count = ref 0 in
  while !i < String.length s do
    while !i < String.length s && s.[!i] = 'a' do incr i done;
    incr i;
    incr count
  done;
  !count
