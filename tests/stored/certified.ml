type tree = Leaf | Node of tree * tree

let rec append a b = match a with [] -> b | x :: rest -> x :: append rest b
let rec leaves t = match t with Leaf -> [ () ] | Node (l, r) -> append (leaves l) (leaves r)
let rec each f l = match l with [] -> () | x :: rest -> f x; each f rest
let rec count_down n = if n > 0 then count_down (n - 1)
let all n t = each (fun () -> count_down n) (leaves t)
