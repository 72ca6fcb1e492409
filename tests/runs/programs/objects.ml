(* Objects, classes, and modules as values. *)
let rec len = function [] -> 0 | _ :: rest -> 1 + len rest
let immediate l = (object method size l = len l method other = 0 end)#size l
let captured l = (object method size = len l end)#size
let empty () = object end
let late l = (object (self) method a n = self#b (n + 1) method b n = n + len l end)#a 0
let looping l = (object (self) method go = function [] -> 0 | _ :: rest -> self#go rest end)#go l
let nested l = (object (self) method go = function [] -> 0 | _ :: rest -> 1 + self#go rest end)#go l

let wide l =
  let o = object (self) method go a b c d e f g = function [] -> a + b + c + d + e + f + g | _ :: rest -> self#go a b c d e f g rest end in
  o#go 1 2 3 4 5 6 7 l

let many () =
  object
    val mutable a = 0 val b = 1 val c = 2 val d = 3
    method a = a method b = b method c = c method d = d method e = 4 method f = 5 method g = 6 method h = 7
    method set n = a <- n
    initializer a <- 1
  end

class virtual shape name = object (self)
  method virtual area : int list -> int
  method twice l = self#area l + self#area l
  method name : string = name
  initializer ignore (String.uppercase_ascii name)
end

class square ?(scale = 1) name = object inherit shape name method area l = scale * len l end
class framed name = object inherit square name as super method! area l = super#area (0 :: l) end
class counter = let start = 0 in object val mutable count = start method step = count <- count + 1 end

let of_class name l = (new square name)#twice l
let of_heir name l = (new framed name)#twice l
let either c l = (if c then (new square "" :> shape) else (new framed "" :> shape))#area l
let steps l = let c = new counter in List.iter (fun _ -> c#step) l

module type SIZE = sig val size : int list -> int end
module Deep = struct let size = len end
module Flat = struct let size = List.length end
module Chosen = (val if Sys.word_size = 64 then (module Deep : SIZE) else (module Flat : SIZE))

let chosen l = Chosen.size l
let size_with (module S : SIZE) l = 1 + S.size l
let packed l = size_with (module Deep) l
let packed_here l m = size_with (module struct let size l = len l + len m end) l
let joined a b = Filename.concat a b

let local_set l = let module S = Set.Make (Int) in S.cardinal (S.of_list l)
let local_map x = let module M = Map.Make (struct type t = int let compare = compare end) in M.cardinal (M.singleton x x)

module Starting (S : SIZE) = struct let first = S.size [ 1; 2; 3 ] end
let started () = let module M = Starting (Deep) in M.first
