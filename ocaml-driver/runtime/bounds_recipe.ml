type t =
  | Constant of Obj.t
  | Global of int
  | Variable of int  (** Counts the enclosing functions, from the innermost. *)
  | Block of int * t list
  | Apply of t * t
  | Function of t
  | If of t * t * t

let next numbers =
  let first = List.hd !numbers in
  numbers := List.tl !numbers;
  first

(* The library is instrumented, and a function that is built here must not add to its counts. *)
let rec variable index = function first :: rest -> if index = 0 then first else variable (index - 1) rest | [] -> assert false

(* The order of evaluation of a constructor's arguments is not defined, so each part is named. *)
let rec read numbers =
  match next numbers with
  | 0 -> Constant (Obj.repr (next numbers))
  | 1 -> Constant (Obj.repr (String.init (next numbers) (fun _ -> Char.chr (next numbers))))
  | 2 -> Global (next numbers)
  | 3 -> Variable (next numbers)
  | 4 ->
      let tag = next numbers in
      Block (tag, List.init (next numbers) (fun _ -> read numbers))
  | 5 ->
      let callee = read numbers in
      Apply (callee, read numbers)
  | 6 -> Function (read numbers)
  | _ ->
      let test = read numbers in
      let yes = read numbers in
      If (test, yes, read numbers)

let evaluate ~globals =
  let rec value variables = function
    | Constant constant -> constant
    | Global index -> globals.(index)
    | Variable index -> variable index variables
    | Block (tag, fields) when tag = Obj.double_array_tag -> Obj.repr (Array.of_list (List.map (value variables) fields))
    | Block (tag, fields) ->
        let block = Obj.new_block tag (List.length fields) in
        List.iteri (fun index field -> Obj.set_field block index (value variables field)) fields;
        block
    | Apply (callee, argument) ->
        let argument = value variables argument in
        Obj.obj (value variables callee) argument
    | Function body -> Obj.repr (fun argument -> value (argument :: variables) body)
    | If (test, yes, no) -> value variables (if Obj.obj (value variables test) then yes else no)
  in
  value []

let most_blocks = 100_000

let dump channel value =
  let blocks = ref 0 in
  let rec write value =
    incr blocks;
    if !blocks > most_blocks then raise Exit;
    let tag = Obj.tag value in
    if Obj.is_int value then Printf.fprintf channel {|{"integer":%d}|} (Obj.obj value)
    else if tag = Obj.string_tag then Printf.fprintf channel {|{"text":%d}|} (String.length (Obj.obj value))
    else if tag > Obj.last_non_constant_constructor_tag && tag <> Obj.double_array_tag then output_string channel {|"other"|}
    else begin
      Printf.fprintf channel {|{"block":[%d,[|} tag;
      for index = 0 to Array.length (Obj.obj value) - 1 do
        if index > 0 then output_char channel ',';
        write (Obj.field value index)
      done;
      output_string channel "]]}"
    end
  in
  write value
