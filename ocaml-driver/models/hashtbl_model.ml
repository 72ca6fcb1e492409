open Ghost

type ('key, 'data) t = { mutable bindings : ('key * 'data) list; mutable buckets : int }

module type Keys = sig
  type 'key key

  val seek : ('key key * 'data) list -> 'key key -> unit
end

module Table (Keys : Keys) = struct
  let create size =
    set_up ();
    walk size;
    { bindings = []; buckets = size + size + 16 }

  let clear table =
    walk table.buckets;
    table.bindings <- []

  let reset = clear

  let copy table =
    walk (table.buckets + count table.bindings);
    { bindings = table.bindings; buckets = table.buckets }

  (* A table doubles when it has two bindings for each bucket. *)
  let add table key data =
    Keys.seek table.bindings key;
    table.buckets <- table.buckets + 1;
    table.bindings <- (key, data) :: some_of table.bindings

  let replace = add

  let remove table key =
    Keys.seek table.bindings key;
    table.bindings <- some_of table.bindings

  let find_opt table key =
    Keys.seek table.bindings key;
    match some_of table.bindings with [] -> None | (_, data) :: _ -> Some data

  let find table key =
    Keys.seek table.bindings key;
    match some_of table.bindings with [] -> raise Not_found | (_, data) :: _ -> data

  let rec data_of = function [] -> [] | (_, data) :: rest -> Sys.opaque_identity (data :: data_of rest)

  (* One key can have any number of bindings. *)
  let find_all table key =
    fold_any (fun () _ -> Keys.seek table.bindings key) () table.bindings;
    Keys.seek table.bindings key;
    data_of (some_of table.bindings)

  let mem table key =
    Keys.seek table.bindings key;
    either ()

  let length table = at_most (count table.bindings)

  (* It measures each bucket twice. *)
  let stats table =
    walk (table.buckets + count table.bindings);
    walk (table.buckets + count table.bindings);
    any ()

  let fold f table total =
    walk table.buckets;
    Sys.opaque_identity (fold_any (fun total (key, data) -> f key data total) total table.bindings)

  let iter f table = fold (fun key data () -> f key data) table ()

  let filter_map_inplace f table =
    let keep key data kept = match f key data with None -> kept | Some data -> (key, data) :: kept in
    table.bindings <- fold keep table []

  (* The empty buckets are charged to the first binding. *)
  let to_seq_keys table =
    let earlier = table.bindings and buckets = table.buckets in
    let start () =
      walk (buckets + table.buckets);
      sequence earlier table.bindings
    in
    Seq.map fst start

  (* A key's data can be replaced at any time before it is read. *)
  let to_seq table = Seq.map (fun key -> (key, any ())) (to_seq_keys table)
  let to_seq_values table = Seq.map snd (to_seq table)
  let add_seq table bindings = Seq.iter (fun (key, data) -> add table key data) bindings
  let replace_seq = add_seq

  let of_seq bindings =
    let table = create 16 in
    add_seq table bindings;
    table
end

include Table (struct
  type 'key key = 'key

  let seek _bindings key =
    lookup ();
    ignore (compare key key)
end)

let create ?random:(_ : bool option) size = Sys.opaque_identity (create size)

let rebuild ?random:(_ : bool option) table =
  set_up ();
  fold_any (fun () (key, _) -> ignore (mem table key)) () table.bindings;
  let copied = copy table in
  copied.bindings <- some_of copied.bindings;
  copied

external seeded_hash_param : int -> int -> int -> 'a -> int = "caml_hash" [@@noalloc]

let hash value = seeded_hash_param 10 100 0 value
let hash_param meaningful total value = seeded_hash_param meaningful total 0 value
let seeded_hash seed value = seeded_hash_param 10 100 seed value

(* A fair hash leaves few keys in a bucket, and growing hashes two stored keys for each one added. *)
module Hashed (Key : Hashtbl.HashedType) = Table (struct
  type _ key = Key.t

  let meet key other =
    if either () then ignore (Key.hash key);
    if either () then ignore (Key.equal key other)

  let seek bindings key =
    lookup ();
    for _ = 1 to 8 do
      Sys.opaque_identity (meet key key);
      match some_of bindings with
      | [] -> ()
      | (stored, _) :: _ ->
          Sys.opaque_identity (meet key stored);
          Sys.opaque_identity (meet stored key)
    done
end)

module Make (Key : Hashtbl.HashedType) = struct
  type key = Key.t
  type nonrec 'data t = (key, 'data) t

  include Hashed (Key)
end

module MakeSeeded (Key : Hashtbl.SeededHashedType) = struct
  type key = Key.t
  type nonrec 'data t = (key, 'data) t

  include Hashed (struct
    (* OCaml 5 renamed the first to the second. The key's own hides one of them. *)
    let hash (_ : int) (_ : key) = 0
    let seeded_hash = hash

    include Key

    let hash key = hash (any ()) key + seeded_hash (any ()) key
  end)

  let create ?random:(_ : bool option) size = Sys.opaque_identity (create size)
end
