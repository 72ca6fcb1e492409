(* Arrows behind type abbreviations. *)
let rec depth = function [] -> 0 | _ :: rest -> Raml.tick 1.; 1 + depth rest

type 'a measure = 'a list -> int
type 'a parser = int list -> ('a * int list) option
type 'a order = 'a -> 'a -> int
type printer = Format.formatter -> unit
type shower = unit -> int list -> string

let point_free : int measure = depth
let partly start : int measure = List.fold_left (fun total _ -> Raml.tick 1.; total + 1) start
let staged n : int measure = Raml.tick 1.; fun l -> n + depth l
let item : int parser = function [] -> None | x :: rest -> Some (x, rest)
let counted () : int parser = Raml.tick 1.; fun l -> Some (depth l, [])
let sequence l : int Seq.t = Seq.map (fun x -> x + depth l) (Seq.return 1)

let by_depth : int list order = fun a b -> depth a - depth b
let sorted ls = List.sort by_depth ls
let sorted_by_a_cell ls = let cell : int list order ref = Sys.opaque_identity (ref by_depth) in List.sort !cell ls

let number l : printer = fun out -> Format.pp_print_int out (depth l)
let printed out l = Format.fprintf out "%t" (number l)
let joined (a : printer) (b : printer) : printer = fun out -> Format.fprintf out "%t %t" a b
let printed_twice out l = joined (number l) (number l) out
let each_printed out l = List.iter (Format.fprintf out "%t") [ number l ]
let show : shower = fun () l -> string_of_int (depth l)
let shown l = Printf.sprintf "%a" show l

type report = shower -> int list -> int

let waiting () : report = Printf.ksprintf String.length "%a"
let reported l = waiting () show l

let custom l =
  Printf.sprintf CamlinternalFormatBasics.(Format (Custom (Custom_succ Custom_zero, show, End_of_format), "")) l
