let map f l = List.rev (List.rev_map f l)

let dedup l =
  List.fold_left (fun seen x -> if List.mem x seen then seen else x :: seen) [] l
