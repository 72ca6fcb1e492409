(** The entry point. It registers the callback [ocaml_bounds_serve], which takes a request and answers with the JSON of
    a Rust [Result]. A request is a sequence of strings, each after its length in eight bytes; rust/frontend/driver.rs
    writes them. No exception escapes. *)
