(* Code as it is usually written. An `expect` gives the class under a metric, or `none` where no bound may be given. *)
module Names = Map.Make (String)
module Numbers = Set.Make (Int)

type json = Null | Arr of json list | Obj of json Names.t

(* expect stack members: depth *)
(* expect calls members: linear *)
let rec members = function
  | Null -> 1
  | Arr items -> List.fold_left (fun n item -> n + members item) 1 items
  | Obj fields -> Names.fold (fun _ field n -> n + members field) fields 1

type 'a rose = { label : 'a; kids : 'a rose list }

(* expect stack height: depth *)
let rec height t = 1 + List.fold_left max 0 (List.rev_map height t.kids)

(* expect calls labels: quadratic *)
let rec labels t = t.label :: List.concat_map labels t.kids

(* expect calls worklist: linear *)
let rec worklist = function [] -> 0 | t :: rest -> 1 + worklist (t.kids @ rest)

(* expect stack print: depth *)
let rec print ppf t = Format.fprintf ppf "%d(%a)" t.label (Format.pp_print_list print) t.kids

type expr = Lit of int | Add of expr * expr | Block of stmt list
and stmt = Eval of expr | If of expr * stmt * stmt option

(* expect stack eval: depth *)
(* expect calls run: linear *)
let rec eval = function Lit n -> n | Add (a, b) -> eval a + eval b | Block body -> List.iter run body; 0
and run = function Eval e -> ignore (eval e) | If (c, a, b) -> if eval c > 0 then run a else Option.iter run b

let ( let* ) = Option.bind

(* expect stack all_some: linear *)
let rec all_some = function [] -> Some [] | x :: rest -> let* y = x in let* ys = all_some rest in Some (y :: ys)

(* expect calls bump: linear *)
let bump = List.rev_map succ

(* expect calls labelled: linear *)
let labelled ?(step = 1) ~items () = items |> ListLabels.rev_map ~f:(( + ) step) |> List.length

type operations = { step : int -> int; name : string }

let apply operations l = List.rev_map operations.step l

(* expect calls apply_costly: quadratic *)
let apply_costly l = apply { step = (fun x -> x + List.length l); name = "costly" } l

(* expect calls each: linear *)
let each l = List.iter (fun f -> ignore (f l)) [ List.rev; List.filter (( < ) 0) ]

(* expect stack lookups: constant *)
(* expect calls lookups: linear *)
let lookups m l = List.iter (fun key -> ignore (Names.find_opt key m)) l

(* expect calls by_index: quadratic *)
let by_index l = for i = 0 to List.length l - 1 do ignore (List.nth l i) done

(* expect calls count_to: linear *)
let count_to n = let i = ref 0 in while !i < n do incr i done

(* expect stack upto: none *)
let rec upto i n = if i = n then 0 else 1 + upto (i + 1) n

(* expect stack measure: linear *)
let measure s = upto 0 (String.length s)

(* expect stack fib: linear *)
(* expect calls fib: none *)
let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)

(* expect stack by_tails: linear *)
let rec by_tails l = if l = [] then 0 else 1 + by_tails (List.tl l)

(* expect calls later: linear *)
let later l = Lazy.force (lazy (List.length l))

(* expect calls pairs: quadratic *)
(* expect heap pairs: quadratic *)
let pairs a b = List.concat_map (fun x -> List.rev_map (fun y -> (x, y)) b) a

(* expect calls sorted: linear *)
let sorted l = List.length (List.sort compare l)

(* expect calls through_a_ref: linear *)
let through_a_ref l = let seen = ref [] in List.iter (fun x -> seen := x :: !seen) l; List.length !seen

(* The handler's work comes on top of what was done before the exception. *)
(* expect calls twice_over: linear *)
let twice_over l = try List.iter (fun x -> if x < 0 then raise Exit) l; 0 with Exit -> List.length l

(* expect stack elements: constant *)
let elements (s : Numbers.t) = Numbers.elements s

(* expect calls streamed: linear *)
let streamed l = Seq.fold_left ( + ) 0 (Seq.map succ (List.to_seq l))

(* expect calls fail: none *)
let fail format = Printf.ksprintf failwith format

(* expect calls checked: constant *)
let checked n = if n < 0 then fail "negative: %d" n else n

(* expect calls quoted: linear *)
let quoted s = if s = "" then 0 else fail "unexpected %S" s

(* expect heap numbered: linear *)
let numbered l = List.rev_map (fun n -> "#" ^ string_of_int n) l

type path = Root | Inside of path * string

(* expect stack print_path: linear *)
let rec print_path ppf = function
  | Root -> Format.fprintf ppf "/"
  | Inside (parent, name) -> Format.fprintf ppf "%a%s/" print_path parent name

let with_one format x = Printf.sprintf format x

(* The printer's last argument arrives after a wrapper has returned. *)
(* expect stack printed_late: none *)
let printed_late hook = with_one "%d%t" 1 !hook

(* expect stack print_with: linear *)
let print_with ppf format = Format.fprintf ppf "%a" (fun ppf () -> Format.fprintf ppf format) ()
