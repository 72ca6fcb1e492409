%token <int> NUMBER
%token COMMA END
%start numbers
%type <int list> numbers
%%
numbers: reversed END { List.rev $1 };
reversed: NUMBER { [ $1 ] } | reversed COMMA NUMBER { $3 :: $1 } | reversed error { $1 };
%%
let of_list (l : int list) =
  let rest = ref l and is_number = ref false in
  let next _ =
    is_number := not !is_number;
    match !rest with [] -> END | x :: later when !is_number -> rest := later; NUMBER x | _ -> COMMA
  in
  numbers next (Lexing.from_string "")
