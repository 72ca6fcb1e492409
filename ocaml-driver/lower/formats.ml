open Typedtree

exception Not_evident

let is_format (c : Compat.constructor_description) =
  match Compat.type_desc c.cstr_res with
  | Tconstr (Pdot (Pident unit, "format6"), _, _) -> Ident.persistent unit && Ident.name unit = "CamlinternalFormatBasics"
  | _ -> false

let view e =
  match e.exp_desc with
  | Texp_construct (_, c, arguments) when not (Ticks.marks e) -> (c.cstr_name, arguments)
  | _ -> raise_notrace Not_evident

let padding e : Code.conversion list = if fst (view e) = "Arg_padding" then [ Width ] else []

(* For these the library goes over the printed digits again: to group them, to raise their case, or to find a dot. *)
let revisits_digits style =
  let kind = match style.exp_desc with Texp_tuple parts -> List.nth (Compat.components parts) 1 | _ -> style in
  List.mem (fst (view kind)) [ "Int_Cd"; "Int_Ci"; "Int_Cu"; "Float_F"; "Float_CF"; "Float_H" ]

let precision style e : Code.conversion list =
  match view e with
  | "Arg_precision", _ -> [ (if revisits_digits style then Precision else Width) ]
  | "Lit_precision", [ { exp_desc = Texp_constant (Const_int digits); _ } ] when revisits_digits style ->
      [ Digits (abs digits) ]
  | "Lit_precision", _ when revisits_digits style -> raise_notrace Not_evident
  | _ -> []

(* [%(...%)] brings in another format, and a [Custom] conversion holds a function. *)
let rec conversions e : Code.conversion list =
  match view e with
  | "End_of_format", [] -> []
  | "Format", [ inner; _ ] -> conversions inner
  | ("Char" | "Caml_char" | "Scan_next_char"), [ rest ] | "Scan_get_counter", [ _; rest ] -> Scalar_value :: conversions rest
  | "Format_arg", [ _; _; rest ] -> Scalar_value :: conversions rest
  | "Bool", [ pad; rest ] -> padding pad @ (Scalar_value :: conversions rest)
  | "String", [ pad; rest ] -> padding pad @ (String_value :: conversions rest)
  | "Caml_string", [ pad; rest ] -> padding pad @ (Quoted_string :: conversions rest)
  | ("Int" | "Int32" | "Int64" | "Nativeint" | "Float"), [ style; pad; digits; rest ] ->
      padding pad @ precision style digits @ (Scalar_value :: conversions rest)
  | "Alpha", [ rest ] -> Printer :: Printed :: conversions rest
  | "Theta", [ rest ] -> Action :: conversions rest
  | "Flush", [ rest ] | ("String_literal" | "Char_literal" | "Formatting_lit"), [ _; rest ] -> conversions rest
  | "Formatting_gen", [ opening; rest ] -> List.concat_map conversions (snd (view opening)) @ conversions rest
  | _ -> raise_notrace Not_evident

(* The most that a conversion prints with no width or precision: [%#d] of 64 bits, and [%f] of the largest float. *)
let longest_integer = 32
let longest_float = 320

(* The most that a format prints, apart from strings, printers and each [*]. Its own text covers its literals. *)
let rec characters e =
  let all parts = List.fold_left (fun total part -> total + characters part) 0 parts in
  match e.exp_desc with
  | Texp_construct (_, { cstr_name = "Format"; _ }, [ inner; text ]) -> (
      match text.exp_desc with
      | Texp_constant (Const_string (text, _, _)) -> String.length text + characters inner
      | _ -> raise_notrace Not_evident)
  | Texp_construct (_, { cstr_name = "Float"; _ }, parts) -> longest_float + all parts
  | Texp_construct (_, { cstr_name = "Int" | "Int32" | "Int64" | "Nativeint" | "Bool" | "Caml_char"; _ }, parts) ->
      longest_integer + all parts
  | Texp_construct (_, _, parts) -> all parts
  (* A width, an indentation, or a precision, which grouping makes longer. *)
  | Texp_constant (Const_int number) -> 2 * min (abs number) Sys.max_string_length
  | _ -> 0

let describe scope e (data : Code.var) =
  match e.exp_desc with
  | Texp_construct (_, c, _) when is_format c -> (
      match Code.Characters (characters e) :: conversions e with
      | conversions ->
          let format = Scope.emit scope e.exp_loc (Format (data, conversions)) in
          format.static <- data.static;
          format
      | exception Not_evident -> data)
  | _ -> data
