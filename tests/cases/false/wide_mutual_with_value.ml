let rec f l a b c d e g h i j = match l with
  | [] -> a + b + c + d + e + g + h + i + j
  | x :: r -> k r (a + x) b c d e g h i j
  [@@bounds.stack "constant"]
and k l a b c d e g h i j = if a < 0 then Hashtbl.length cache else f l a c b d e g h i j
and cache : (int, int) Hashtbl.t = Hashtbl.create 1
let () = print_int (f (List.init 1_000_000 Fun.id) 1 2 3 4 5 6 7 8 9)
