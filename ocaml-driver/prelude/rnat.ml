type t = Z | S of t

let zero = Z [@@bounds.primitive]
let succ n = S n [@@bounds.primitive]
let rec to_int = function Z -> 0 | S n -> 1 + to_int n [@@bounds.primitive]
let rec of_int i = if i <= 0 then Z else S (of_int (i - 1)) [@@bounds.primitive]
let rec add n m = match n with Z -> m | S n -> S (add n m) [@@bounds.primitive]
let rec mult n m = match n with Z -> Z | S n -> add m (mult n m) [@@bounds.primitive]

(* The second result is rebuilt from the cells that were taken off, so the two results together are no larger than [n].
   That needs [m <= n], as in RaML. *)
let rec minus n m =
  match (n, m) with
  | _, Z -> (n, Z)
  | Z, S _ -> invalid_arg "Rnat.minus"
  | S n, S m ->
      let difference, taken = minus n m in
      (difference, S taken)
[@@bounds.primitive]

let rec minusc c n = if c <= 0 then n else match n with Z -> Z | S n -> minusc (c - 1) n [@@bounds.primitive]

(* Each cell of [n] goes to the remainder, which turns into one cell of the quotient when it is full. *)
let rec divide n divisor =
  match n with
  | Z -> (Z, Z)
  | S n ->
      let quotient, remainder = divide n divisor in
      if to_int remainder + 1 = divisor then (S quotient, Z) else (quotient, S remainder)
[@@bounds.primitive]

let div_mod n m =
  match m with
  | Z -> raise Division_by_zero
  | S _ ->
      let quotient, remainder = divide n (to_int m) in
      (quotient, remainder, m)
[@@bounds.primitive]

let ifz n if_zero if_positive = match n with Z -> if_zero () | S n -> if_positive n
