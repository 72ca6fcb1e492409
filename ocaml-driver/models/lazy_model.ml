open Ghost

let from_val value =
  step ();
  lazy value

let from_fun compute =
  step ();
  lazy (Sys.opaque_identity (compute ()))

let is_val _ = either ()
