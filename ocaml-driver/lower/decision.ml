open Code

type subject = Value of var | Parts of var list

type tree =
  | Fail
  | Select of { arm : int; bindings : (Ident.t * subject) list; otherwise : tree }
  | Test of { subject : var; branches : branch list; default : tree option }

and branch = { heads : (Pattern.head * var list) list; next : tree }

type arm = { index : int; pattern : Pattern.t; guarded : bool }

(* What is left to do for one alternative of an arm. Each pending pattern is a test or an or-pattern. *)
type row = { of_arm : arm; pending : (var * Pattern.t) list; bound : (Ident.t * subject) list }

exception Too_large

let rec require var (pattern : Pattern.t) row =
  match pattern with
  | Any -> row
  | Bind ({ id; _ }, inner) -> require var inner { row with bound = (id, Value var) :: row.bound }
  | Or _ | Test _ -> { row with pending = (var, pattern) :: row.pending }

let first_rows subject arm =
  let rec spread parts row : Pattern.t -> row list = function
    | Any -> [ row ]
    | Bind ({ id; _ }, inner) -> spread parts { row with bound = (id, subject) :: row.bound } inner
    | Or (left, right) -> spread parts row left @ spread parts row right
    | Test (_, patterns) -> [ List.fold_right2 require parts patterns row ]
  in
  let row = { of_arm = arm; pending = []; bound = [] } in
  match subject with Value var -> [ require var arm.pattern row ] | Parts parts -> spread parts row arm.pattern

(* One row for each alternative of the row's pattern for [var], with the test that this alternative makes. *)
let alternatives var row =
  let rec expand row (pattern : Pattern.t) rest =
    match pattern with
    | Any -> (None, row) :: rest
    | Bind ({ id; _ }, inner) -> expand { row with bound = (id, Value var) :: row.bound } inner rest
    | Or (left, right) -> expand row left (expand row right rest)
    | Test (head, fields) -> (Some (head, fields), row) :: rest
  in
  match List.assq_opt var row.pending with
  | None -> [ (None, row) ]
  | Some pattern -> expand { row with pending = List.remove_assq var row.pending } pattern []

let rec reachable = function
  | ({ pending = []; of_arm = { guarded = false; _ }; _ } as row) :: _ -> [ row ]
  | row :: rest -> row :: reachable rest
  | [] -> []

let same_rows = List.equal (fun a b -> a.of_arm == b.of_arm && a.pending == b.pending && a.bound == b.bound)

let is_exhaustive (heads : Pattern.head list) =
  match heads with
  | Constructor { among; _ } :: _ -> among = Some (List.length heads)
  | Boolean _ :: _ -> List.length heads = 2
  | (Mutable _ | Flat_float | Lazy) :: _ -> true
  | (Integer _ | Opaque _) :: _ | [] -> false

(* The compiler may force a lazy value for a later arm before it has ruled out an earlier one. *)
let next_subject rows leftmost =
  let forced (var, (pattern : Pattern.t)) = match pattern with Test (Lazy, _) -> Some var | _ -> None in
  Option.value (List.find_map (fun row -> List.find_map forced row.pending) rows) ~default:leftmost

let rec build builder fuel rows =
  (* Rows multiply too, when alternatives overlap. *)
  fuel := !fuel - 1 - (List.length rows / 256);
  if !fuel < 0 then raise_notrace Too_large;
  match rows with
  | [] -> Fail
  | { pending = []; of_arm; bound } :: rest ->
      let others = if of_arm.guarded then List.filter (fun row -> row.of_arm != of_arm) rest else [] in
      Select { arm = of_arm.index; bindings = bound; otherwise = build builder fuel others }
  | { pending = (leftmost, _) :: _; _ } :: _ -> test builder fuel (next_subject rows leftmost) rows

and test builder fuel subject rows =
  let rows = List.concat_map (alternatives subject) rows in
  let add_head heads = function
    | Some (head, fields), _ when not (List.exists (fun (known, _) -> Pattern.same_head known head) heads) ->
        (head, List.map (fun _ -> Builder.fresh builder) fields) :: heads
    | _ -> heads
  in
  let heads = List.rev (List.fold_left add_head [] rows) in
  let specialise (head, vars) = function
    | None, row -> Some row
    | Some (own, fields), row when Pattern.same_head own head -> Some (List.fold_right2 require vars fields row)
    | Some _, _ -> None
  in
  let add_branch branches head =
    let rows = reachable (List.filter_map (specialise head) rows) in
    match List.find_opt (fun (_, known) -> same_rows known rows) branches with
    | Some (heads, _) ->
        heads := head :: !heads;
        branches
    | None -> (ref [ head ], rows) :: branches
  in
  let branch (heads, rows) = { heads = List.rev !heads; next = build builder fuel rows } in
  let default () = build builder fuel (List.filter_map (function None, row -> Some row | Some _, _ -> None) rows) in
  match List.rev_map branch (List.fold_left add_branch [] heads) with
  | [] -> default ()
  | branches ->
      Test { subject; branches; default = (if is_exhaustive (List.map fst heads) then None else Some (default ())) }

let repeated tree =
  let rec selected found = function
    | Fail -> found
    | Select { arm; otherwise; _ } -> selected (arm :: found) otherwise
    | Test { branches; default; _ } ->
        List.fold_left selected found (Option.to_list default @ List.map (fun branch -> branch.next) branches)
  in
  let rec twice = function a :: (b :: _ as rest) -> if a = b then a :: twice rest else twice rest | _ -> [] in
  List.sort_uniq Int.compare (twice (List.sort Int.compare (selected [] tree)))

let rec trees builder subject arms =
  let split last =
    let before, after = List.partition (fun arm -> arm.index <= last.index) arms in
    let before = trees builder subject before in
    before @ trees builder subject after
  in
  let count = List.length arms in
  let split_at_guard must_end otherwise =
    let candidates = List.filteri (fun position arm -> arm.guarded && position < count - 1) arms in
    match List.find_opt must_end candidates with Some arm -> split arm | None -> otherwise ()
  in
  split_at_guard (fun arm -> Pattern.is_volatile arm.pattern) @@ fun () ->
  let fuel = ref (List.fold_left (fun total arm -> total + 2 + (6 * Pattern.size arm.pattern)) 100 arms) in
  match build builder fuel (List.concat_map (first_rows subject) arms) with
  | exception Too_large when count > 1 -> split (List.nth arms ((count - 1) / 2))
  | tree ->
      let repeated = repeated tree in
      split_at_guard (fun arm -> List.mem arm.index repeated) (fun () -> [ tree ])

let plan builder subject arms = try Some (trees builder subject arms) with Too_large -> None
