open Ghost

type 'a t = { mutable queued : 'a list }

let create () =
  step ();
  { queued = [] }

let clear queue = queue.queued <- []

let add element queue =
  step ();
  queue.queued <- element :: queue.queued

let push = add

(* The first match shows that a loop which takes elements uses up the queue. *)
let take queue =
  step ();
  match queue.queued with
  | [] -> raise Not_found
  | _ :: _ -> (
      match some_of queue.queued with
      | [] -> raise Not_found
      | element :: rest ->
          queue.queued <- rest;
          element)

let pop = take
let take_opt queue = if either () then Some (take queue) else None

let peek queue =
  step ();
  match some_of queue.queued with [] -> raise Not_found | element :: _ -> element

let top = peek
let peek_opt queue = if either () then Some (peek queue) else None
let is_empty _queue = either ()
let length queue = at_most (count queue.queued)
let fold f total queue = fold_any f total queue.queued
let iter f queue = fold (fun () element -> f element) () queue

let copy queue =
  iter ignore queue;
  step ();
  { queued = queue.queued }

let transfer source target =
  step ();
  target.queued <- joined source.queued target.queued;
  source.queued <- []

let to_seq queue =
  let earlier = queue.queued in
  fun () -> sequence earlier queue.queued

let add_seq queue elements = Seq.iter (fun element -> add element queue) elements

let of_seq elements =
  let queue = create () in
  add_seq queue elements;
  queue
