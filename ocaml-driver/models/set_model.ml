open Ghost

(* The rest is analysed from its code. These recurse on pieces of both trees, whose balance the types do not show. *)
module Make (Ord : Stdlib__Set.OrderedType) = struct
  include Stdlib__Set.Make (Ord)

  let split_at pivot other = split_and_join (fun () -> ignore (Sys.opaque_identity (Ord.compare pivot other)))

  let split_by_each pivots tree =
    step ();
    match choose_opt tree with None -> () | Some other -> iter (fun pivot -> split_at pivot other) pivots

  let union first second =
    split_by_each first second;
    split_by_each second first;
    fold add first second

  let inter first second =
    split_by_each first second;
    filter (fun _ -> either ()) first

  let diff = inter

  let disjoint first second =
    split_by_each first second;
    either ()

  let sorted tree =
    split_by_each tree tree;
    tree

  (* The function runs under the frames of the recursion. *)
  let filter_map f tree =
    sorted (fold (fun element all -> match f element with None -> all | Some image -> add image all) tree empty)

  let map f tree = sorted (fold (fun element all -> add (f element) all) tree empty)

  let partition is_kept tree =
    let deal element (kept, left) = if is_kept element then (add element kept, left) else (kept, add element left) in
    fold deal (sorted tree) (empty, empty)

  let of_list elements = sorted (List.fold_left (fun all element -> add element all) empty elements)
end
