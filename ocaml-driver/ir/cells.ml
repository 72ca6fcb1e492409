open Code

type t = {
  tables : Tables.t;
  builder : Builder.t;
  contents : (var * var) list;  (** Each cell in scope, with its present content. *)
  labels : (int * var list) list;  (** The cells that a jump to each label passes on. *)
  loops : (var * var list) list;  (** The same for each loop. *)
}

let rec flatten = function
  | { statements; ending = Jump { replacement = Some handler; _ } } ->
      let rest = flatten handler in
      { rest with statements = statements @ rest.statements }
  | block -> block

let loop_of = function
  | Closure { group = { members = [ (self, ({ kind = Loop; _ } as func)) ]; _ }; _ } -> Some (self, func)
  | _ -> None

let inner_blocks operation =
  match loop_of operation with Some (_, func) -> [ func.body ] | None -> Walk.blocks operation

let rec exists test block =
  let holds { operation; _ } = test operation || List.exists (exists test) (inner_blocks operation) in
  List.exists holds (flatten block).statements

let assigned t blocks =
  let assigns cell = exists (function Cell (Set (target, _)) -> target == cell | _ -> false) in
  List.filter (fun cell -> List.exists (assigns cell) blocks) (List.map fst t.contents)

let contents t cells = List.map (fun cell -> List.assq cell t.contents) cells
let set t cell content = { t with contents = (cell, content) :: List.remove_assq cell t.contents }

(* Gives each cell a new variable. *)
let renew t cells =
  let vars = List.map (fun cell -> { (Builder.fresh t.builder) with name = cell.name; ty = cell.ty }) cells in
  (List.fold_left2 set t cells vars, vars)

let prepend statements block = { block with statements = statements @ block.statements }
let yield _ value = { statements = []; ending = Yield value }
let jump label arguments = { statements = []; ending = Jump { label; arguments; replacement = None } }
let tuple t cells = Tables.constructor t.tables Tuple "" ~arity:(List.length cells)

(* What a loop returns: nothing of interest, its one cell, or a tuple that the native code does not build. *)
let return span cells t value =
  match contents t cells with
  | [] -> yield t value
  | [ only ] -> yield t only
  | fields ->
      let target = Builder.fresh t.builder in
      let operation = Construct { constructor = tuple t cells; fields; words = 0 } in
      prepend [ { target; operation; span } ] (yield t target)

(* [finish] ends each path that yields a value. *)
let rec block t ~finish b =
  let { statements; ending } = flatten b in
  sequence t ~finish statements ending

and sequence t ~finish statements ending =
  match (statements, ending) with
  | [], Yield value -> finish t value
  | [], Raise -> { statements = []; ending }
  | [], Jump { label; arguments; _ } -> jump label (arguments @ contents t (List.assoc label t.labels))
  | s :: rest, _ -> (
      let continue t = sequence t ~finish rest ending in
      let is_last = match (rest, ending) with [], Yield value -> value == s.target | _ -> false in
      match (s.operation, loop_of s.operation) with
      | Cell (Create content), _ -> continue (set t s.target content)
      | Cell (Set (cell, content)), _ -> continue (set t cell content)
      | Cell (Get cell), _ ->
          let content = List.assq cell t.contents in
          s.target.same_as <- Some content;
          if Option.is_none content.ty then content.ty <- cell.ty;
          continue t
      | _, Some (self, func) -> define_loop t s self func continue
      | Apply call, _ when List.mem_assq call.callee t.loops ->
          let cells = List.assq call.callee t.loops in
          let s = { s with operation = Apply { call with arguments = call.arguments @ contents t cells } } in
          if call.position = Tail then prepend [ s ] (yield t s.target) else after_loop t s cells continue
      | operation, _ when Walk.blocks operation = [] -> prepend [ s ] (continue t)
      | _ when is_last -> prepend [ branching t ~finish s ] (yield t s.target)
      | operation, _ -> (
          match assigned t (Walk.blocks operation) with
          | [] -> prepend [ branching t ~finish:yield s ] (continue t)
          | cells -> meet t s cells continue))

and branching t ~finish s =
  match s.operation with
  | Join { body; label; parameters; handler } ->
      let cells = assigned t [ body ] in
      let body = block { t with labels = (label, cells) :: t.labels } ~finish body in
      let t, vars = renew t cells in
      { s with operation = Join { body; label; parameters = parameters @ vars; handler = block t ~finish handler } }
  | operation -> { s with operation = Walk.map_blocks (block t ~finish) operation }

and meet t s cells continue =
  let label = (Builder.fresh t.builder).id and inner = Builder.fresh t.builder and target = Builder.fresh t.builder in
  let finish t value = jump label (value :: contents t cells) in
  let body = prepend [ branching t ~finish { s with target = inner } ] (yield t inner) in
  let t, vars = renew t cells in
  let operation = Join { body; label; parameters = s.target :: vars; handler = continue t } in
  prepend [ { s with target; operation } ] (yield t target)

and define_loop t s self func continue =
  let cells = assigned t [ func.body ] in
  let t = { t with loops = (self, cells) :: t.loops } in
  let inside, vars = renew t cells in
  let body = block inside ~finish:(return s.span cells) func.body in
  let group = Builder.group t.builder [ (self, { func with parameters = func.parameters @ vars; body }) ] in
  prepend [ { s with operation = Closure { group; member = 0; words = 0 } } ] (continue t)

and after_loop t s cells continue =
  match cells with
  | [] -> prepend [ s ] (continue t)
  | [ only ] -> prepend [ s ] (continue (set t only s.target))
  | _ ->
      let after, fields = renew t cells and target = Builder.fresh t.builder in
      let operation = Match (s.target, [ { constructor = tuple t cells; fields; block = continue after } ], None) in
      prepend [ s; { s with target; operation } ] (yield t target)

let eliminate tables builder func =
  if not (exists (function Cell _ -> true | _ -> false) func.body) then func
  else { func with body = block { tables; builder; contents = []; labels = []; loops = [] } ~finish:yield func.body }
