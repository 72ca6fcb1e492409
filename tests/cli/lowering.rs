//! Exact bounds that follow from how the driver reads a construct. tests/runs holds such bounds to the compiler.

use crate::support::{Scratch, function, stdlib};

/// Each expectation is a function's name, and its bound or its status.
#[track_caller]
fn check(metric: &str, source: &str, expected: &[(&str, &str)]) {
    let report =
        Scratch::with(&[("m.ml", source)]).bounds(&["m.ml", "--metric", metric, "--format", "json"]).exits(0).json();
    let found = expected.iter().map(|&(name, _)| {
        let function = function(&report, name);
        (name, function["peak"]["text"].as_str().or(function["status"].as_str()).expect("a status"))
    });
    assert_eq!(found.collect::<Vec<_>>(), expected);
}

#[test]
fn ticks_are_exact() {
    let source = r#"
        let tenth () = Raml.tick 0.1
        let scientific () = Raml.tick 2.5e2; Raml.tick 1_0e-1
        let third x = (x [@bounds.tick "1/3"]) + ((x : int) [@bounds.tick 1])
        let refunded x = ignore (x [@bounds.tick -1]); (x [@bounds.tick 3])
        let in_condition x = if (x > 0 && x < 9) [@bounds.tick 2] then 1 else 0
        let computed x = Raml.tick x
        let passed l = List.iter Raml.tick l
        let malformed x = (x [@bounds.tick "1/0"])"#;
    let expected = [
        ("tenth", "1/10"),
        ("scientific", "251"),
        ("third", "4/3"),
        ("refunded", "2"),
        ("in_condition", "2"),
        ("computed", "unsupported"),
        ("passed", "unsupported"),
        ("malformed", "unsupported"),
    ];
    check("ticks", source, &expected);
}

#[test]
fn evaluation_follows_the_native_compiler() {
    let source = "
        let spend () = Raml.tick 3.; 0
        let earn () = Raml.tick (-3.); 0
        let arguments () = max (spend ()) (earn ())
        let tuple () = (spend (), earn ())
        let matched () = match (spend (), earn ()) with a, b -> a + b
        let handled () = match (spend (), earn ()) with a, b -> a + b | exception Exit -> 0
        let parallel () = let a = spend () and b = earn () in a + b
        let compared () = compare (spend ()) (earn ())
        let before_raise () = max (raise Exit) (spend ())
        let after_raise () = max (spend ()) (raise Exit)";
    // OCaml 4.13 compares integers from the left.
    let compared = if cfg!(ocaml_since = "4.14") { "0" } else { "3" };
    let expected = [
        ("arguments", "0"),
        ("tuple", "0"),
        ("matched", "3"),
        ("handled", "0"),
        ("parallel", "3"),
        ("compared", compared),
        ("before_raise", "3"),
        ("after_raise", "0"),
    ];
    check("ticks", source, &expected);
}

#[test]
fn tail_positions() {
    let source = "
        let rec right l = match l with [] -> true | x :: r -> x && (x || right r)
        let rec left l = match l with [] -> true | x :: r -> left r && x
        let rec piped l = match l with [] -> 0 | _ :: r -> r |> piped
        let rec guarded l = match l with [] -> 0 | _ :: r -> (try guarded r with Exit -> 0)
        let rec in_handler l = match l with [] -> 0 | x :: r -> (try 1 / x with _ -> in_handler r)
        let rec in_arm l = match l with [] -> 0 | x :: r -> (match 1 / x with _ -> in_arm r | exception _ -> 0)";
    let expected = [
        ("right", "0"),
        ("left", "length(l)"),
        ("piped", "0"),
        ("guarded", "length(l)"),
        ("in_handler", "0"),
        ("in_arm", "0"),
    ];
    check("stack", source, &expected);
}

#[test]
fn a_failed_guard_is_paid_for_on_every_path() {
    let source = "
        let test () = Raml.tick 1.; false
        let shared a b = match a, b with
          | ([], _ | _, []) when test () -> ()
          | _ :: _, _ when test () -> Raml.tick 2.
          | _ -> Raml.tick 4.
        exception Other = Exit
        let renamed e = match e with Exit when test () -> () | Other -> Raml.tick 4. | _ -> ()";
    check("ticks", source, &[("shared", "6"), ("renamed", "5")]);
}

#[test]
fn a_comparison_with_a_constant_constructor_is_a_match() {
    let source = "let rec walk l = if l <> [] && Sys.opaque_identity true then (Raml.tick 1.; walk (List.tl l))
                  let once l = List.iter (fun _ -> Raml.tick (-1.)) l; if l <> [] then Raml.tick 1.";
    check("ticks", source, &[("walk", "length(l)"), ("once", "0")]);
}

#[test]
fn a_local_reference_is_followed_unless_it_escapes() {
    let source = "
        let count n = let i = ref 0 in while !i < n do incr i done
        let down n = let i = ref n in while !i > 0 do if !i mod 2 = 0 then decr i else i := !i - 1 done
        let collect n = let l = ref [] and k = ref 0 in for i = 1 to n do l := i :: !l; incr k done; List.length !l
        let captured n = let i = ref 0 in let reset () = i := 0 in while !i < n do incr i; reset () done
        let stored n = let i = ref 0 in let a = [| i |] in while !i < n do incr i; a.(0) := 0 done
        let handled n = let i = ref 0 in while !i < n do incr i; try i := 0; raise Exit with Exit -> () done";
    let expected = [
        ("count", "max(0, n)"),
        ("down", "max(0, n)"),
        ("collect", "2*max(0, n) + 2"),
        ("captured", "no-bound"),
        ("stored", "no-bound"),
        ("handled", "no-bound"),
    ];
    check("calls", source, &expected);
}

#[test]
fn words_of_blocks_closures_and_boxes() {
    let source = "
        let constant () = ([ 1; 2 ], Some \"text\")
        let unbuilt a b = match a, b with [], l | l, _ -> l
        let closure a b = Some (fun x -> a + b + x)
        let nested a b = (a +. b) *. b
        let raised s = failwith s
        module Make (X : sig val step : int end) = struct let holds a = Some (fun x -> a + x + X.step) end";
    let expected =
        [("constant", "0"), ("unbuilt", "0"), ("closure", "7"), ("nested", "2"), ("raised", "3"), ("Make.holds", "7")];
    check("heap", source, &expected);
}

#[test]
fn an_unsupported_construct_affects_one_function() {
    let source = "
        let copy () = (object method copy = {< >} end)#copy
        let local_functor compare l = let module S = Set.Make (struct type t = int let compare = compare end) in S.cardinal (S.of_list l)
        let local_alias l = let module L = List in let exception Stop in let open L in rev_append l []";
    check("stack", source, &[("copy", "unsupported"), ("local_functor", "unsupported"), ("local_alias", "0")]);
}

#[test]
fn a_local_structure_is_read_like_its_definitions() {
    let source = "
        let escape l = let module M = struct exception Stop type t = int end in try List.iter (fun _ -> raise M.Stop) l with M.Stop -> ()
        let member l =
          let module M = struct let rec walk = function [] -> () | _ :: r -> Raml.tick 1.; walk r let () = walk l end in
          M.walk l
        let opened l = let open struct let f () = Raml.tick 1. let f () = f (); f () end in f ()
        let included () =
          let module M = struct let f () = () include struct let f () = Raml.tick 3. end open struct let f () = () end end in
          M.f ()";
    check("ticks", source, &[("escape", "0"), ("member", "2*length(l)"), ("opened", "2"), ("included", "3")]);
}

#[test]
fn a_recursive_function_may_follow_local_functions() {
    let source = "
        type t = Z | S of t
        let rec size = let again () = size in let open Fun in function Z -> 0 | S n -> 1 + again () n
        let rec counted = let total = ref 0 in function Z -> !total | S n -> 1 + counted n";
    let report = Scratch::with(&[("m.ml", source)]).bounds(&["m.ml", "--format", "json"]).exits(0).json();
    assert_eq!(function(&report, "size")["degree"], 1);
    assert_ne!(function(&report, "counted")["status"], "bounded");
}

#[test]
fn raml_files_have_naturals_and_arrays() {
    let source = "
        let rec count n = Rnat.ifz n (fun () -> ()) (fun m -> Raml.tick 1.; count m)
        let cells a = count (Rarray.length a)
        let coin () = if Rprob.flip (1, 1) then Raml.tick 1.";
    let scratch = Scratch::with(&[("m.raml", source), ("m.ml", source)]);
    let report = scratch.bounds(&["m.raml", "--metric", "ticks", "--format", "json"]).exits(0).json();
    assert_eq!(function(&report, "count")["degree"], 1);
    assert_eq!(function(&report, "cells")["degree"], 1);
    assert_eq!(function(&report, "coin")["status"], "unsupported");
    scratch.bounds(&["m.ml"]).exits(2).complains("Unbound module");
}

#[test]
fn tail_mod_cons_counts_from_4_14() {
    let source = "
        let[@tail_mod_cons] rec copy l = match l with [] -> [] | x :: r -> x :: copy r
        let local l = let[@tail_mod_cons] rec go = function [] -> [] | x :: r -> x :: x :: go r in go l
        let[@tail_mod_cons] rec named l = match l with [] -> [] | x :: r -> let rest = named r in x :: rest
        let[@tail_mod_cons] rec broken l = match l with [] -> [] | 0 :: r -> other r | x :: r -> x :: broken r
        and other l = broken l";
    let transformed = if cfg!(ocaml_since = "4.14") { "1" } else { "length(l)" };
    let expected = [("copy", transformed), ("local", transformed), ("named", "length(l)"), ("broken", "length(l)")];
    check("stack", source, &expected);
    check("heap", source, &[("copy", "3*length(l)")]);
}

#[test]
fn list_map_takes_constant_stack_from_5_1() {
    let report = Scratch::with(&[]).bounds(&[&stdlib("stdlib__List.cmt"), "--only", "map", "--format", "json"]).json();
    assert_eq!(function(&report, "map")["class"], if cfg!(ocaml_since = "5.1") { "constant" } else { "linear" });
}

#[test]
fn nested_functions_merge_until_5_2() {
    let source = "let add a = fun b -> a + b\nlet sum a b = add a b";
    check("calls", source, &[("sum", if cfg!(ocaml_since = "5.2") { "2" } else { "1" })]);
}

#[test]
#[cfg_attr(not(ocaml_since = "5.1"), ignore = "needs OCaml 5")]
fn an_effect_is_a_call_and_its_handler_counts_under_stack_alone() {
    let source = "
        type _ Effect.t += Ask : int Effect.t
        let ask () = Effect.perform Ask
        let handle f = Effect.Deep.try_with f () { effc = (fun _ -> None) }
        type _ Effect.t += Fork : (unit -> unit) Effect.t | Run : (unit -> unit) -> unit Effect.t
        let rec spin () = spin (); spin ()
        let given () = Effect.perform (Run spin)
        let taken () = Effect.perform Fork ()
        let elsewhere () = Domain.spawn spin";
    check("stack", source, &[("ask", "1"), ("handle", "2")]);
    check("calls", source, &[("ask", "1"), ("handle", "no-bound")]);
    check("stack", source, &[("given", "no-bound"), ("taken", "no-bound"), ("elsewhere", "no-bound")]);
    check("heap", source, &[("ask", "unsupported")]);
}

#[test]
#[cfg_attr(not(ocaml_since = "5.3"), ignore = "needs OCaml 5.3")]
fn a_continuation_is_followed_like_any_function() {
    let source = "
        type _ Effect.t += Ask : int Effect.t
        let matched f = match f () with n -> n | effect Ask, _ -> 0
        let resumed f = try f () with effect Ask, k -> Effect.Deep.continue k 0
        let guarded f = try f () with effect Ask, k -> try Effect.Deep.continue k 0 with Exit -> 0
        let kept f (waiting : (int, int) continuation array) =
          try f () with effect Ask, k -> waiting.(0) <- k; 1 + Effect.Deep.continue waiting.(0) 0";
    let source = &format!(
        "{source}
        let rec len = function [] -> 0 | _ :: rest -> 1 + len rest
        let logged g = let log = ref [] in try log := []; g (); len !log with effect Ask, k -> log := [ 0 ]; Effect.Deep.continue k 0
        let lent k = let r = ref [] in Effect.Deep.continue k r; len !r
        let given k l = Effect.Deep.continue k (fun () -> len l)"
    );
    check("stack", source, &[("logged", "no-bound"), ("lent", "no-bound"), ("given", "length(l) + 1")]);
    check("stack", source, &[("matched", "2"), ("resumed", "2"), ("guarded", "no-bound"), ("kept", "no-bound")]);
    check("ticks", source, &[("resumed", "no-bound")]);
}

#[test]
#[cfg_attr(not(ocaml_since = "5.4"), ignore = "needs OCaml 5.4")]
fn a_labelled_pattern_finds_its_component_in_any_order() {
    let source = "
        let walk l = List.iter (fun _ -> Raml.tick 1.) l
        let reordered a b = match (~a, ~b) with ~b:first, ~a:_ -> walk first
        let second (t : a:int list * b:int list) = let ~b, .. = t in walk b
        let omitted a b = second (~a, ~b)";
    check("ticks", source, &[("reordered", "length(b)"), ("omitted", "length(b)")]);
}

#[test]
#[cfg_attr(not(ocaml_since = "5.4"), ignore = "needs OCaml 5.4")]
fn an_immutable_array_has_a_length() {
    let source = "
        let walk (a : int iarray) = Iarray.iter (fun _ -> Raml.tick 1.) a
        let literal x = walk [| x; x; x |]
        let converted a = walk (Iarray.of_array a)";
    check("ticks", source, &[("walk", "length(a)"), ("literal", "3"), ("converted", "length(a)")]);
}

#[test]
#[cfg_attr(not(ocaml_since = "5.4"), ignore = "needs OCaml 5.4")]
fn an_atomic_field_is_mutable_and_its_location_is_a_pair() {
    let source = "
        type t = { mutable items : int list [@atomic]; mutable run : unit -> int [@atomic] }
        let location t = [%atomic.loc t.items]
        let by_field t = List.rev t.items
        let by_location l = let t = { items = []; run = (fun () -> 0) } in Atomic.Loc.set (location t) l; by_field t
        let read t = List.rev (Atomic.Loc.get (location t))
        let called t = Atomic.Loc.get [%atomic.loc t.run] ()";
    let unbounded = ["by_location", "read", "called"].map(|name| (name, "no-bound"));
    check("heap", source, &[&[("location", "3"), ("by_field", "3*length(t.items)")], &unbounded[..]].concat());
}

#[test]
#[cfg_attr(not(ocaml_since = "5.4"), ignore = "needs OCaml 5.4")]
fn a_primitive_that_runs_a_callback_is_unsupported() {
    let source = r#"
        let ramped l = Gc.ramp_up (fun () -> List.split l)
        external write : bytes -> 'event -> 'a -> unit = "caml_runtime_events_user_write"
        let serialised buffer event x = write buffer event x"#;
    check("stack", source, &[("ramped", "unsupported"), ("serialised", "unsupported")]);
}

#[test]
fn a_recursive_lazy_value_behind_a_let_is_unsupported_from_5_4() {
    let source = "
        type stream = Next of int * stream Lazy.t
        let plain n = let rec s = lazy (Next (n, s)) in s
        let inside n = let rec s = Next (n, lazy s) in s
        let behind n = let rec s = let t = lazy (Next (n, s)) in t in s";
    let behind = if cfg!(ocaml_since = "5.4") { "unsupported" } else { "0" };
    check("stack", source, &[("plain", "0"), ("inside", "0"), ("behind", behind)]);
}

#[test]
fn printing_to_the_standard_formatters_takes_constant_stack() {
    let source = r#"
        let out n = Format.printf "@[%d@]@." n
        let err s = Format.eprintf "%s" s
        let text s = Format.print_string s"#;
    let report = Scratch::with(&[("m.ml", source)]).bounds(&["m.ml", "--format", "json"]).exits(0).json();
    for name in ["out", "err", "text"] {
        assert_eq!(function(&report, name)["class"], "constant", "{}", function(&report, name));
    }
}

#[test]
fn the_specialised_program_shows_which_function_a_callback_is() {
    let scratch = Scratch::with(&[("m.ml", "let bump x = x + 1\nlet all l = List.rev_map bump l\nlet other x = x")]);
    let run = scratch
        .bounds(&["ir", "--specialised", "--only", "all", "m.ml"])
        .exits(0)
        .prints("List.rev_map")
        .prints("M.bump#");
    assert!(!run.stdout.contains("M.other"), "{}", run.stdout);
}
