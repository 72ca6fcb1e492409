(* Uses each function that Lwt's model has, on promises that are resolved at once and on those that are not. *)
let rec len = function [] -> 0 | _ :: rest -> 1 + len rest
let ( let* ) = Lwt.bind
let rec each f = function [] -> Lwt.return_unit | x :: rest -> let* () = f x in each f rest
let total l = let sum = ref 0 in each (fun x -> sum := !sum + x; Lwt.return ()) l
let rec mapped = function [] -> Lwt.return_nil | x :: rest -> Lwt.map (List.cons x) (mapped rest)
let rec after = function [] -> Lwt.return 0 | _ :: rest -> Lwt.Infix.(Lwt.return () >>= fun () -> after rest >|= succ)
let sized l = Lwt.bind (Lwt.return l) (fun l -> Lwt.return (len l))
let rec inside = function [] -> Lwt.fail Exit | _ :: rest -> Lwt.catch (fun () -> inside rest) Lwt.fail
let rec retried = function [] -> Lwt.return_true | _ :: rest -> Lwt.catch (fun () -> Lwt.fail_with "") (fun _ -> retried rest)
let rec tried = function [] -> Lwt.return_false | _ :: rest -> Lwt.try_bind Lwt.return (fun () -> tried rest) Lwt.fail
let rec closed = function [] -> Lwt.return_none | _ :: rest -> Lwt.finalize (fun () -> closed rest) Lwt.return
let rec by_ppx = function [] -> Lwt.return_some 0 | _ :: rest -> Lwt.backtrace_bind (* place *) Fun.id Lwt.return_unit (fun () -> by_ppx rest)
let caught_by_ppx l = Lwt.backtrace_catch (* place *) Fun.id (fun () -> raise Exit) (fun _ -> Lwt.return_ok (len l))
let tried_by_ppx l = Lwt.backtrace_try_bind (* place *) Fun.id Lwt.return (fun () -> Lwt.return_error (len l)) Lwt.fail
let closed_by_ppx l = Lwt.backtrace_finalize (* place *) Fun.id Lwt.return (fun () -> ignore (len l); Lwt.fail_invalid_arg "")
let wrapped l = (Lwt.wrap (fun () -> len l), Lwt.apply Lwt.of_result (Ok l))
let watched l = let p = Lwt.return l in Lwt.on_success p (fun l -> ignore (len l)); Lwt.on_termination p (fun () -> ignore (len l))
let failed l = let p = Lwt.fail Lwt.Canceled in Lwt.on_failure p (fun _ -> ignore (len l)); Lwt.on_cancel p (fun () -> ignore (len l))
let background l = Lwt.async (fun () -> ignore (len l); Lwt.return_unit); Lwt.ignore_result Lwt.return_unit
let pending () = fst (Lwt.task ())
let waiting l = List.iter (fun _ -> ignore (Lwt.catch (fun () -> Lwt.map succ (Lwt.protected (pending ()))) Lwt.fail)) l
let joined l = Lwt.join (List.rev_map (fun x -> if x > 0 then pending () else Lwt.return_unit) l)
let first l = Lwt.choose (Lwt.return 0 :: List.rev_map Lwt.return l)
let first_pending l = Lwt.choose (pending () :: List.rev_map (fun _ -> pending ()) l)
let paired () = (Lwt.both (pending ()) (pending ()), Lwt.no_cancel (pending ()), Lwt.wrap_in_cancelable (pending ()))
let looked () = let p = pending () in (Lwt.state p, Lwt.is_sleeping p, Lwt.poll p, Lwt.pause ())

let woken l =
  let start, resolver = Lwt.wait () in
  ignore (List.fold_left (fun p x -> Lwt.catch (fun () -> Lwt.map (( + ) x) p) Lwt.fail) start l);
  Lwt.wakeup resolver 0

let woken_later l =
  let start, resolver = Lwt.task () in
  List.iter (fun _ -> ignore (Lwt.bind start Lwt.return); Lwt.on_failure start ignore) l;
  Lwt.wakeup_later_exn resolver Exit

let keyed l =
  let key = Lwt.new_key () in
  Lwt.with_value key (Some 1) (fun () -> ignore (len l); Lwt.get key)
