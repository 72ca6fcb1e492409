open Ghost

(* The rest is analysed from its code. These recurse on pieces of both trees, whose balance the types do not show. *)
module Make (Ord : Stdlib__Map.OrderedType) = struct
  include Stdlib__Map.Make (Ord)

  let split_at pivot other = split_and_join (fun () -> ignore (Sys.opaque_identity (Ord.compare pivot other)))

  let split_by_each pivots tree =
    step ();
    match choose_opt tree with None -> () | Some (other, _) -> iter (fun pivot _ -> split_at pivot other) pivots

  (* The function runs under the frames of a recursion down both trees, as it does in [update] within [fold]. *)
  let union f first second =
    split_by_each first second;
    split_by_each second first;
    (* It is given the key of whichever tree is taller there. *)
    let combine key data = function None -> Some data | Some other -> f key data other in
    let again key other kept = match find_opt key first with None -> kept | Some data -> f key data other in
    let united = fold (fun key data all -> update key (combine key data) all) first second in
    fold (fun key other all -> update key (again key other) all) second united

  let merge f first second =
    split_by_each first second;
    split_by_each second first;
    let put key image = update key (fun _ -> image ()) in
    let of_first key data = put key (fun () -> f key (Some data) (find_opt key second)) in
    let of_second key data = put key (fun () -> f key (find_opt key first) (Some data)) in
    fold (fun key data all -> of_second key data all) second (fold (fun key data all -> of_first key data all) first empty)
end
