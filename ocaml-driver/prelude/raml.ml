type totals = { mutable peak : float; mutable net : float }

let totals = { peak = 0.; net = 0. }

let tick amount =
  totals.net <- totals.net +. amount;
  if totals.net > totals.peak then totals.peak <- totals.net

let peak () = totals.peak
let net () = totals.net

let ref_swap cell value =
  let old = !cell in
  cell := value;
  old
[@@bounds.primitive]

let consume _ = () [@@bounds.primitive]
