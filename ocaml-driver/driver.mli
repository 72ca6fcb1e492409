(** The entry point. It registers the callback [ocaml_bounds_serve], which takes a request as a list of strings and
    answers with the JSON of a Rust [Result]. rust/frontend/driver.rs writes the requests. No exception escapes. *)
