(* Fields of floats alone are updated without allocation. *)
type account = { mutable net : float; mutable peak : float }

let account = { net = 0.; peak = 0. }

let[@inline never] tick amount =
  account.net <- account.net +. amount;
  if account.net > account.peak then account.peak <- account.net

let consume _ = ()

let ref_swap cell value =
  let old = !cell in
  cell := value;
  old
