let rec f l a b c d e g h i j = match l with
  | [] -> a + b + c + d + e + g + h + i + j
  | _ :: r -> k r b a c d e g h i j
  [@@bounds.stack "constant"]
and k l a b c d e g h i j =
  if a = 100 then Option.fold ~none:0 ~some:(fun x -> f [] x b c d e g h i j) None
  else f l a c b d e g h i j
let () = print_int (f (List.init 1_000_000 Fun.id) 1 2 3 4 5 6 7 8 9)
