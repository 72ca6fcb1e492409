open Code

let operands = function
  | Construct { fields = vars; _ } | Primitive { arguments = vars; _ } | Unsupported (_, vars) -> vars
  | Field { subject = v; _ } | Member { bundle = v; _ } | Lazy { thunk = v; _ } | Force v | Format (v, _) -> [ v ]
  | Token { buffer = v; _ } | If (v, _, _) | Match (v, _, _) | Switch (v, _, _) -> [ v ]
  | Apply { callee; arguments; _ } -> callee :: arguments
  | Compare (_, left, right) -> [ left; right ]
  | Cell (Create v | Get v) -> [ v ]
  | Cell (Set (record, content)) | Write { cell = record, _; content; _ } -> [ record; content ]
  | Read { cell = Some (record, _); _ } -> [ record ]
  | Bundle { members; bases; _ } -> List.map snd members @ bases
  | Send { receiver; arguments; _ } -> receiver :: arguments
  | Array { elements; _ } -> elements
  | Read { cell = None; _ } | Module _ | Instantiate _ -> []
  | Integer _ | Text _ | Scalar | Global _ | Unknown _ | Closure _ | Tick _ | Allocate _ | Iterate
  | Choice _ | Join _ | Try _ | Unknown_tick | Refill ->
      []

let bound = function
  | Match (_, arms, _) -> List.concat_map (fun (arm : arm) -> arm.fields) arms
  | Join { parameters; _ } -> parameters
  | _ -> []

let blocks = function
  | If (_, first, second) | Try (first, second) | Join { body = first; handler = second; _ } -> [ first; second ]
  | Match (_, arms, default) -> List.map (fun arm -> arm.block) arms @ Option.to_list default
  | Switch (_, cases, default) -> List.map snd cases @ [ default ]
  | Choice blocks -> blocks
  | _ -> []

let map_blocks f = function
  | If (test, yes, no) -> If (test, f yes, f no)
  | Try (body, handler) -> Try (f body, f handler)
  | Join join -> Join { join with body = f join.body; handler = f join.handler }
  | Match (subject, arms, default) ->
      Match (subject, List.map (fun arm -> { arm with block = f arm.block }) arms, Option.map f default)
  | Switch (subject, cases, default) -> Switch (subject, List.map (fun (n, case) -> (n, f case)) cases, f default)
  | Choice blocks -> Choice (List.map f blocks)
  | operation -> operation
