module M = Map.Make (Int)
module S = Set.Make (Int)
type tree = Leaf | Node of tree * int * tree
type expr = Num of int | Neg of expr | Add of expr * expr | Call of { args : int list; body : expr }
type rose = Text of int list | Group of rose list
type json = [ `Null | `List of json list | `Field of int * json ]
type stmt = Skip | Block of block | Both of stmt * stmt
and block = { first : stmt; locals : int list }
type term = Atom | Scope of term noted | Named of int list noted
and 'a noted = { it : 'a; note : term }
type folder = File of int list | Folder of folder M.t
type stack = Bottom | Frame of tree * stack
type queue = { front : int list; back : int list }
type cell = { mutable items : int list; fixed : int list }
type lookup = { find : int list -> int; keys : int list }
type ('a, 'b) fn = 'a -> 'b
type step = int list -> int list
type 'a order = 'a -> 'a -> int
type doc = Format.formatter -> unit
type shower = unit -> int list -> string
type runner = (unit -> int) -> int
exception Found of int list
let apply f x = f x
let twice f x = f (f x)
let compose f g x = f (g x)
let both x = (x, x)
let ( let* ) o f = match o with None -> None | Some x -> f x
let rec size = function Leaf -> 0 | Node (l, _, r) -> (() [@bounds.tick 1]); size l + 1 + size r
let rec fold f acc = function Leaf -> acc | Node (l, v, r) -> fold f (f (fold f acc l) v) r
let rec refund = function [] -> () | _ :: rest -> (() [@bounds.tick -1]); refund rest
let rec charge = function [] -> () | _ :: rest -> (() [@bounds.tick 1]); charge rest
let rec repay = function Leaf -> () | Node (l, _, r) -> repay l; (() [@bounds.tick -1]); repay r
let rec descend = function Leaf -> [] | Node (l, v, r) -> (() [@bounds.tick 1]); v :: descend (if v > 0 then l else r)
let rec range lo hi = if lo >= hi then [] else lo :: range (lo + 1) hi
let padded ?(extra = [ 0 ]) ~main () = extra @ main
let wide a b c d e f g h i j k l = List.length l + a + b + c + d + e + f + g + h + i + j + k
let print (doc : doc) = Format.fprintf (Format.formatter_of_buffer (Buffer.create 16)) "%t" doc
let fresh_cell content = ref content
let step_up = incr
let rec deal = function x :: y :: rest -> let a, b = deal rest in (x :: a, y :: b) | short -> (short, [])
type hooks = { mutable on_list : int list -> int }
module type SIZE = sig val size : int list -> int end
module Lengths = struct let size = List.length end
class sized (size : int list -> int) = object (self) method once l = size l method twice l = self#once l + self#once l end
