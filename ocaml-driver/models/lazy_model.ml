open Ghost

let from_val value =
  step ();
  lazy value

let from_fun compute =
  step ();
  lazy (Sys.opaque_identity (compute ()))

let force_val suspension =
  step ();
  Sys.opaque_identity (Lazy.force suspension)

let force = force_val
let force_lazy_block = force_val
let force_val_lazy_block = force_val
let is_val _ = either ()
