(* Accidental quadratics. `calls` sees few of them. *)

(* expect time concat_fold: quadratic *)
let concat_fold l = List.fold_left (fun acc s -> acc ^ s) "" l

(* expect time join: quadratic *)
let rec join = function [] -> "" | x :: r -> x ^ "," ^ join r

(* expect time sub_loop: quadratic *)
let rec sub_loop s = if String.length s = 0 then 0 else 1 + sub_loop (String.sub s 1 (String.length s - 1))

(* expect time array_append: quadratic *)
let array_append l = List.fold_left (fun a x -> Array.append a [|x|]) [||] l

(* expect time buffer_contents: quadratic *)
let buffer_contents l = let b = Buffer.create 16 in List.iter (fun c -> Buffer.add_char b c; ignore (Sys.opaque_identity (Buffer.contents b))) l

(* expect time append_fold: quadratic *)
let append_fold l = List.fold_left (fun acc x -> acc @ [x]) [] l

(* expect time nth_loop: quadratic *)
let nth_loop l = let s = ref 0 in for i = 0 to List.length l - 1 do s := !s + List.nth l i done; !s

(* expect time length_guard: quadratic *)
let rec length_guard l = if List.length l = 0 then 0 else 1 + length_guard (List.tl l)

(* expect time poly_compare: quadratic *)
let rec poly_compare (a : int list) (b : int list) = if a = b then 0 else match a, b with _ :: a, _ :: b -> 1 + poly_compare a b | _ -> 0

(* expect time dedup: quadratic *)
let dedup l = List.fold_left (fun acc x -> if List.mem x acc then acc else x :: acc) [] l

(* expect time hashtbl: linear *)
let hashtbl l = let h = Hashtbl.create 16 in List.iter (fun x -> Hashtbl.replace h x ()) l; Hashtbl.length h

(* expect time sprintf_acc: quadratic *)
let sprintf_acc l = List.fold_left (fun acc x -> Printf.sprintf "%s,%d" acc x) "" l

(* expect time sort_loop: quadratic *)
let sort_loop l = List.fold_left (fun acc x -> List.sort compare (x :: acc)) [] l

(* expect time array_copy: quadratic *)
let array_copy a = for i = 0 to Array.length a - 1 do let b = Array.copy a in b.(i) <- 0 done

(* expect time array_shift: quadratic *)
let array_shift (a : int array) = for i = 1 to Array.length a - 1 do Array.blit a 0 a 1 i done

(* expect time string_concat_loop: quadratic *)
let string_concat_loop l = List.fold_left (fun acc s -> String.concat "," [acc; s]) "" l

(* expect time array_of_list: quadratic *)
let array_of_list l = List.iteri (fun i _ -> ignore (Sys.opaque_identity (Array.of_list l).(i))) l

(* expect time string_contains: quadratic *)
let string_contains s = let c = ref 0 in String.iter (fun ch -> if String.contains s ch then incr c) s; !c

module S = Set.Make (Int)

(* expect time cardinal_loop: quadratic *)
let cardinal_loop l = List.fold_left (fun s x -> if S.cardinal s < max_int then S.add x s else s) S.empty l

(* expect time fname: quadratic *)
let fname l = List.fold_left Filename.concat "" l

(* expect time rev_loop: quadratic *)
let rev_loop l = List.fold_left (fun acc x -> List.rev (x :: List.rev acc)) [] l

(* expect time array_sort: quadratic *)
let array_sort a = for _ = 1 to Array.length a do Array.sort compare a done

let global : int list ref = ref []

(* expect time global_append: quadratic *)
let global_append l = List.iter (fun x -> global := !global @ [x]) l; global := []

(* expect time local_concat: quadratic *)
let local_concat l = let r = ref "" in List.iter (fun x -> r := !r ^ x) l; !r
