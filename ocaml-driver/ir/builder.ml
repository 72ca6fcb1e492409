open Code

type t = { mutable emitted : statement list; mutable last_id : int }
type label = { number : int; mutable jumps : jump list }

exception Ended of ending

let create () = { emitted = []; last_id = 0 }

let next_id builder =
  builder.last_id <- builder.last_id + 1;
  builder.last_id


let fresh builder =
  { id = next_id builder; name = ""; ty = None; static = false; box = 0; same_as = None; short = None }

let group builder members = { key = next_id builder; members }
let emit_as builder span target operation = builder.emitted <- { target; operation; span } :: builder.emitted

let emit builder span operation =
  let target = fresh builder in
  emit_as builder span target operation;
  target

let allocate builder span words = if words > 0 then ignore (emit builder span (Allocate words))

let block builder lower =
  let outer = builder.emitted in
  builder.emitted <- [];
  let ending = try Yield (lower ()) with Ended ending -> ending in
  let statements = List.rev builder.emitted in
  builder.emitted <- outer;
  { statements; ending }

let rec splice builder { statements; ending } =
  builder.emitted <- List.rev_append statements builder.emitted;
  match ending with
  | Yield value -> value
  | Jump { replacement = Some handler; _ } -> splice builder handler
  | Jump _ | Raise -> raise_notrace (Ended ending)

let raise_ () = raise_notrace (Ended Raise)

let jump label arguments =
  let jump = { label = label.number; arguments; replacement = None } in
  label.jumps <- jump :: label.jumps;
  raise_notrace (Ended (Jump jump))

let join ?(leaves_try = false) builder span ~handler lower =
  let label = { number = next_id builder; jumps = [] } in
  let body = block builder (fun () -> lower label) in
  match label.jumps with
  | [] -> splice builder body
  | [ only ] when not leaves_try ->
      only.replacement <- Some (block builder (fun () -> handler only.arguments));
      splice builder body
  | last :: _ ->
      let parameter argument = { (fresh builder) with box = argument.box } in
      let parameters = List.map parameter last.arguments in
      let handler = block builder (fun () -> handler parameters) in
      emit builder span (Join { body; label = label.number; parameters; handler })
