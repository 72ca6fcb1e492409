//! What `scan` finds, where it puts it, and what it leaves alone.

use serde_json::{Value, json};

use crate::support::{Scratch, listing, packages};

fn scan(source: &str) -> Value {
    let arguments = [&["scan", "m.ml", "--format", "json"], packages(source)].concat();
    Scratch::with(&[("m.ml", source)]).bounds(&arguments).exits(0).json()
}

fn findings(report: &Value) -> &[Value] {
    report["findings"].as_array().expect("a list of findings")
}

#[track_caller]
fn assert_finds(source: &str, expected: &[&str]) {
    assert_finds_under("stack", source, expected);
}

/// Each finding as its line, function and code, in the order of the source.
#[track_caller]
fn assert_finds_under(metric: &str, source: &str, expected: &[&str]) {
    let report = scan(source);
    let mut found: Vec<_> = findings(&report).iter().filter(|finding| finding["metric"] == metric).collect();
    found.sort_by_key(|finding| finding["line"].as_u64());
    let brief =
        |finding: &Value| format!("{} {} {}", finding["line"], finding["function"], finding["code"]).replace('"', "");
    assert_eq!(found.into_iter().map(brief).collect::<Vec<_>>(), expected, "{report:#}");
}

#[test]
fn every_expectation_holds() {
    let mut broken = Vec::new();
    for path in listing("tests/cases/scan") {
        let mut text = std::fs::read_to_string(&path).expect("a case");
        if cfg!(ocaml_since = "5.1") {
            // There `List.map` builds its result in place.
            text = text.replace("List.map ", "(fun f l -> List.fold_right (fun x rest -> f x :: rest) l []) ");
        }
        let report = scan(&text);
        let expectations: Vec<_> = text.lines().filter_map(|line| line.strip_prefix("(* expect scan-")).collect();
        assert!(!expectations.is_empty(), "{}", path.display());
        for line in expectations {
            let [metric, name, wanted, "*)"] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
            let name = json!(name.trim_end_matches(':'));
            let names = |finding: &&Value| {
                finding["function"] == name || finding["reaches"].as_array().unwrap().contains(&name)
            };
            let found: Vec<_> = findings(&report).iter().filter(|it| it["metric"] == metric).filter(names).collect();
            let holds = match wanted {
                "quiet" => found.is_empty(),
                "finding" => !found.is_empty(),
                code => !found.is_empty() && found.iter().all(|finding| finding["code"] == code),
            };
            broken.extend((!holds).then(|| format!("{}: {line} but {}", path.display(), json!(found))));
        }
    }
    assert_eq!(broken.join("\n"), "");
}

#[test]
fn a_cause_is_found_once_with_the_functions_that_reach_it() {
    let source = "let halves pairs = List.split pairs\nlet keys l = fst (halves l)\nlet few () = halves [ (1, 2) ]\nlet count l = List.length (keys l)";
    let report = scan(source);
    let [finding] = findings(&report) else { panic!("{report:#}") };
    assert_eq!(finding["message"], "`List.split` keeps a frame for each element of `pairs`.");
    assert_eq!(finding["reaches"], json!(["count", "keys"]));
    assert_eq!([&finding["level"], &finding["metric"], &finding["file"]], ["warning", "stack", "m.ml"]);
    assert!(finding["hint"].as_str().unwrap().contains("into two lists"));
}

#[test]
fn a_helper_counts_only_if_something_long_can_reach_it() {
    let source = "let halves l = List.split l\nlet pair () = halves [ (1, 2); (3, 4) ]";
    let scratch = Scratch::with(&[("m.ml", source), ("m.mli", "val pair : unit -> int list * int list")]);
    scratch.bounds(&["scan", "m.ml"]).exits(0).prints("0 warnings, 0 notes.");
    assert_finds(source, &["1 halves OB111"]);
}

#[test]
fn nesting_is_a_note_and_a_loop_that_nests_is_a_warning() {
    let source = "type t = Nil | Cat of t * t
        let rec size = function Nil -> 0 | Cat (l, r) -> let n = size l in n + size r
        let total parts = size (List.fold_left (fun all part -> Cat (all, part)) Nil parts)
        let rec fold f a = function [] -> a | x :: r -> fold f (f a x) r
        let again parts = size (fold (fun all part -> Cat (all, part)) Nil parts)
        let front = function Cat (l, Nil) -> l | whole -> whole
        let cut parts = size (List.fold_left (fun all part -> Cat (front all, part)) Nil parts)
        let rec mirror = function Nil -> Nil | Cat (l, r) -> Cat (mirror r, mirror l)
        let turned times t = size (List.fold_left (fun t _ -> mirror t) t times)
        let rec grow = function Nil -> Cat (Nil, Nil) | Cat (l, r) -> Cat (grow l, r)
        let grown times t = size (List.fold_left (fun t _ -> grow t) t times)";
    assert_finds(
        source,
        &[
            "2 size OB115",
            "3 total OB113",
            "5 again OB113",
            "7 cut OB113",
            "8 mirror OB115",
            "10 grow OB115",
            "11 grown OB113",
        ],
    );
}

#[test]
fn a_search_tree_gets_deep_unless_it_is_rebalanced() {
    let tree = |left: &str| {
        format!(
            "type t = E | N of t * int * t
            let turn l v r = match l with N (N _ as a, u, b) -> N (a, u, N (b, v, r)) | _ -> N (l, v, r)
            let rec add x = function E -> N (E, x, E) | N (l, v, r) -> if x < v then {left} else N (l, v, add x r)
            let of_list l = List.fold_left (fun t x -> add x t) E l"
        )
    };
    assert_finds(&tree("N (add x l, v, r)"), &["3 add OB115", "4 of_list OB113"]);
    assert_finds(&tree("turn (add x l) v r"), &["3 add OB115"]);
}

#[test]
fn a_recursion_through_a_wrapper_is_found_where_it_calls_the_wrapper() {
    let source = "let guarded f = try f () with Not_found -> ()
        let rec serve next = guarded (fun () -> next (); serve next)";
    assert_finds(source, &["2 serve OB114"]);
}

#[test]
fn a_library_function_is_found_where_it_is_passed() {
    assert_finds("let ( >> ) x f = f x\nlet halves l = l >> List.split", &["2 halves OB111"]);
    assert_finds("let ( |> ) = ( |> )\nlet zip a b = b |> List.combine a", &["2 zip OB111"]);
}

#[test]
fn constants_logarithms_and_formats_never_appear() {
    let source = "let rec pad n = if n >= 80 || n < 0 then 0 else 1 + pad (n + 1)
        let rec power x n = if n = 0 then 1 else x * power (x * x) (n / 2)
        let sorted l = List.sort compare l
        module Names = Set.Make (String)
        let names l = Names.elements (Names.of_list l)
        let log fmt = Printf.kfprintf flush stderr fmt
        let rec last = function [] -> None | [ x ] -> Some x | _ :: r -> last r";
    assert_finds(source, &[]);
}

#[test]
fn a_counter_that_switches_to_a_loop_and_a_list_that_has_ended_are_short() {
    let source = "let ( + ) = ( + ) and ( > ) (a : int) b = a > b
        let rec few = function _ :: _ :: rest -> few rest | last -> List.split last
        let copy l =
          let rec go n = function [] -> [] | x :: r -> x :: (if n > 1000 then List.rev (List.rev r) else go (n + 1) r) in
          go 0 l
        let rec bits n = if n = 0 then 0 else 1 + bits (n lsr 1)";
    assert_finds(source, &[]);
}

#[test]
fn a_constant_above_the_limit_is_a_warning() {
    let count = |limit| format!("let go () = let rec up n = if n >= {limit} then 0 else 1 + up (n + 1) in up 0");
    assert_finds(&count(1_000), &[]);
    assert_finds(&count(1_000_000), &["1 go OB112"]);
}

#[test]
fn an_acceptance_covers_the_code_that_it_stands_on() {
    let source = "let a l = (List.split l [@bounds.accept \"few\"])
        let b l = List.split l [@@bounds.accept \"fewer\"]
        let c l m = ((List.split l [@bounds.accept \"few\"]), List.split m)
        let d l = List.rev l [@@bounds.accept \"stale\"]
        module M = struct let e l = List.split l end [@@bounds.accept \"tests\"]";
    assert_finds(source, &["3 c OB111"]);
    let report = scan(source);
    assert_eq!((report["accepted"].as_array().unwrap().len(), &report["accepted"][1]["reason"]), (4, &json!("fewer")));
    assert_eq!((report["idle"].as_array().unwrap().len(), &report["idle"][0]["line"]), (1, &json!(4)));
}

#[test]
fn an_acceptance_needs_a_reason() {
    let scratch = Scratch::with(&[("m.ml", "let a l = List.split l [@@bounds.accept]")]);
    scratch.bounds(&["scan", "m.ml"]).exits(2).complains("\"m.ml\", line 1").complains("takes a reason");
}

#[test]
fn a_short_value_is_no_cause_and_proves_no_contract() {
    let source = "let a (l [@bounds.short]) = List.split l [@@bounds.stack \"constant\"]
        let b l = List.split (List.rev l [@bounds.short])
        let c (l [@bounds.short]) m = (List.length l, List.split m)";
    assert_finds(source, &["3 c OB111"]);
    let idle = scan(source)["idle"].take();
    assert_eq!((idle.as_array().unwrap().len(), &idle[0]["line"]), (1, &json!(3)));
    Scratch::with(&[("m.ml", source)]).bounds(&["check", "m.ml"]).exits(1).prints("OB001");
}

#[test]
fn the_last_line_says_what_was_not_seen() {
    let source = "external hash : string -> int = \"c_hash\"\nlet a s = hash s\nlet b s = a s + 1\nlet c x = x";
    let run = Scratch::with(&[("m.ml", source)]).bounds(&["scan", "m.ml"]).exits(0);
    let last = run.stdout.lines().last().unwrap();
    assert!(last.starts_with("Not seen: 2 of 3 functions") && last.ends_with("Declare first: `hash` (2)."), "{last}");
}

#[test]
fn generated_code_is_counted_and_a_cached_run_prints_the_same() {
    let project = Scratch::with(&[
        ("dune-project", "(lang dune 2.9)"),
        ("dune", "(library (name lib)) (rule (with-stdout-to table.ml (echo \"let halves l = List.split l\")))"),
        ("lists.ml", "let halves l = List.split l"),
        ("user.ml", "let keys l = fst (Lists.halves l)"),
    ]);
    let same_when_cached = |expected: &str| {
        project.dune("build @check").exits(0);
        let cold = project.bounds(&["scan", "."]).exits(0).prints(expected).stdout;
        for _ in 0..2 {
            assert_eq!(project.bounds(&["scan", ".", "--cache", "cache"]).exits(0).stdout, cold);
        }
    };
    same_when_cached("reached from `Lib.User.keys`");
    same_when_cached("1 warning, 0 notes. Not shown: 1 in generated code.");
    project.write("lists.ml", "let halves l = (List.rev_map fst l, List.rev_map snd l)");
    same_when_cached("0 warnings");
}

#[test]
fn only_keeps_what_a_function_holds_or_reaches() {
    let scratch = Scratch::with(&[("m.ml", "let a l = List.split l\nlet b l = List.split l\nlet c l = a l")]);
    scratch.bounds(&["scan", "m.ml", "--only", "c"]).exits(0).prints("In `a`").prints("1 warning,");
    scratch.bounds(&["scan", "m.ml", "--metric", "heap"]).exits(2).complains("no findings under heap");
}

#[test]
fn halving_ends_a_recursion_only_if_a_branch_depends_on_the_number() {
    let source =
        "let rec digits c n = match input_char c with ' ' -> [ n ] | d -> n :: digits c ((10 * n) + Char.code d)
        let rec widths c w = match input_char c with ' ' -> [] | _ -> let rest = widths c (w / 2) in w :: rest
        let rec chars s i = if i >= String.length s then 0 else 1 + chars s (i + 1 + (Char.code s.[i] lsr 7))
        let rec ways n = if n <= 0 then 1 else let half = ways (n / 2) in half + ways (n - 1)
        let rec power x n = if n = 0 then 1 else if n mod 2 = 0 then 0 + power (x * x) (n / 2) else x * power x (n - 1)
        let rec ones n = if n = 0 then 0 else 1 + ones (n land (n - 1))
        let few n = let rec down n = if n <= 0 then 0 else 1 + down (n - 1) in down (min n 100)";
    assert_finds(source, &["1 digits OB114", "2 widths OB114", "3 chars OB112", "4 ways OB112"]);
}

#[test]
fn an_acceptance_in_a_pipeline_covers_its_own_stage() {
    let source = "let a l m = fst (List.split l)
          |> (List.combine m [@bounds.accept \"few\"])
        let b l = (List.split [@bounds.accept \"few\"]) l";
    assert_finds(source, &["1 a OB111"]);
    assert_eq!(scan(source)["idle"], json!([]));
}

#[test]
fn a_method_that_is_not_followed_counts_as_not_seen() {
    let source = "class c = object (self) method sum = function [] -> 0 | x :: r -> x + self#sum r end";
    Scratch::with(&[("m.ml", source)]).bounds(&["scan", "m.ml"]).exits(0).prints("Not seen: 1 of 1 function reaches");
}

#[test]
fn a_repeated_walk_shows_the_loop_the_walk_and_the_repair() {
    let source = "let known seen x = List.mem x seen
        let distinct l =
          List.fold_left
            (fun seen x -> if known seen x then seen else x :: seen) [] l";
    let report = scan(source);
    let [finding] = findings(&report) else { panic!("{report:#}") };
    assert_eq!(
        [&finding["metric"], &finding["function"], &finding["line"]],
        [&json!("time"), &json!("distinct"), &json!(4)]
    );
    assert_eq!(
        finding["message"],
        "`known` goes over `seen` in each round of a loop that adds to it, so the time is quadratic."
    );
    let lines: Vec<_> = finding["chain"].as_array().unwrap().iter().map(|step| &step["line"]).collect();
    assert_eq!(lines, [3, 1]);
    assert!(finding["hint"].as_str().unwrap().contains("`Set` or a `Hashtbl`"));
}

#[test]
fn children_in_a_table_nest_as_those_in_a_list_do() {
    let source = "type t = { id : int; children : (string, t) Hashtbl.t }
        let rec walk node = Hashtbl.iter (fun _ child -> walk child) node.children
        let rec search seen node =
          if not (Hashtbl.mem seen node.id) then begin
            Hashtbl.add seen node.id (); Hashtbl.iter (fun _ next -> search seen next) node.children end";
    assert_finds(source, &["2 walk OB115", "5 search OB114"]);
}

#[test]
fn a_walk_of_a_short_list_is_no_finding() {
    let scratch =
        Scratch::with(&[("m.ml", "let among (few [@bounds.short]) l = List.filter (fun x -> List.mem x few) l")]);
    scratch.bounds(&["scan", "m.ml"]).exits(0).prints("0 warnings, 0 notes.");
}

#[test]
fn a_string_that_a_formatter_accumulates_is_found() {
    let source = r#"let folded l = List.fold_left (fun all x -> Format.asprintf "%s,%d" all x) "" l
        let stored pp l = let all = ref "" in List.iter (fun x -> all := Format.asprintf "%s %a" !all pp x) l; !all
        let last l = List.fold_left (fun _ x -> Format.asprintf "%s," x) "" l"#;
    assert_finds_under("time", source, &["1 folded OB131", "2 stored OB131"]);
    let report = scan(source).to_string();
    assert!(report.contains("`Format.asprintf` goes over `all`") && !report.contains("kasprintf"), "{report}");
}

#[test]
fn a_merge_that_joins_elements_is_a_note_and_one_that_keeps_them_is_a_warning() {
    let merging = |overlap: &str| {
        format!(
            "let rec union l m = match l, m with
              | [], rest | rest, [] -> rest
              | ((a : int), b) :: r, (c, d) :: s ->
                if b < c then (a, b) :: union r m else if d < a then (c, d) :: union l s else {overlap}
            let all sets = List.fold_left (fun all set -> union set all) [] sets"
        )
    };
    assert_finds_under("time", &merging("union r ((min a c, max b d) :: s)"), &["5 all OB134"]);
    assert_finds_under("time", &merging("(a, b) :: union r m"), &["5 all OB131"]);
}

#[test]
fn a_carry_uses_up_what_it_walks() {
    let adding = |carried: &str| {
        format!(
            "let rec carry (n : int) = function m :: rest when m = n -> {carried} | l -> n :: l
            let rec sum = function [] -> [] | n :: rest -> carry n (sum rest)"
        )
    };
    assert_finds_under("time", &adding("carry (n * m) rest"), &[]);
    assert_finds_under("time", &adding("m :: carry (n * m) rest"), &["2 sum OB131"]);
}

#[test]
fn a_search_of_a_mutable_list_behind_several_helpers_is_a_note() {
    let source = "type t = { mutable known : (int * int) list }
        let state t key = try List.assq key t.known with Not_found -> t.known <- (key, 0) :: t.known; 0
        let step t x = state t (x land 3) + x
        let near t l = List.iter (fun x -> ignore (state t x)) l
        let far t l = List.iter (fun x -> ignore (step t x)) l";
    assert_finds_under("time", source, &["4 near OB131", "5 far OB134"]);
}

#[test]
fn a_registry_is_a_note_unless_the_loop_changes_it() {
    let source = "let names : string list ref = ref []
        let register name = names := name :: !names
        let known l = List.filter (fun name -> List.mem name !names) l
        let learn l = List.iter (fun name -> if not (List.mem name !names) then register name) l";
    assert_finds_under("time", source, &["3 known OB134", "4 learn OB131"]);
}

#[test]
fn a_walk_on_the_way_out_of_a_loop_is_not_repeated() {
    let source = r#"let check all l = List.iter (fun x -> if x < 0 then failwith (string_of_int (List.length all))) l
        let warn all l = List.iter (fun x -> if x < 0 then print_int (List.length all)) l
        let rec word s i = if i >= String.length s then "" else if s.[i] = '.' then dot s (i + 1) else word s (i + 1)
        and dot s i =
          if i >= String.length s then "" else if s.[i] = '.' then dot s (i + 1)
          else if s.[i] = 'A' then String.sub s i (String.length s - i) else word s (i + 1)"#;
    assert_finds_under("time", source, &["2 warn OB132"]);
}

#[test]
fn an_iterator_whose_callback_always_raises_walks_nothing() {
    let source = "module Ints = Set.Make (Int)
        exception Found of int
        let found x = raise (Found x)
        let any set = try Ints.iter (fun x -> found x) set; 0 with Found x -> x
        let odd set = try Ints.iter (fun x -> if x land 1 = 1 then found x) set; 0 with Found x -> x
        let with_any set l = List.rev_map (fun x -> x + any set) l
        let with_odd set l = List.rev_map (fun x -> x + odd set) l";
    assert_finds_under("time", source, &["7 with_odd OB132"]);
}

#[test]
fn the_callbacks_of_one_unknown_call_are_its_cases() {
    let source = "let rec once either n = function
          | [] -> n | x :: r -> either x (fun () -> once either n r) (fun () -> once either (n + 1) r)
        let rec twice run = function [] -> 0 | _ :: r -> run (fun () -> twice run r) + run (fun () -> twice run r)";
    assert_finds_under("time", source, &["3 twice OB133"]);
}

#[test]
fn the_bindings_of_one_key_are_few() {
    assert_finds_under("time", "let all table keys = List.rev_map (Hashtbl.find_all table) keys", &[]);
}

#[test]
fn a_product_with_a_list_of_rules_is_a_note() {
    let checking = |field: &str| {
        format!(
            "type rule = {{ name : string; {field} }}
            let used ((rules : rule list), names) () = List.filter (fun rule -> List.mem rule.name names) rules
            let known (rules : rule list) names = List.filter (fun n -> List.exists (fun r -> r.name = n) rules) names
            let twins (rules : rule list) = List.filter (fun r -> List.exists (fun s -> r.name < s.name) rules) rules"
        )
    };
    assert_finds_under("time", &checking("run : int -> int"), &["2 used OB134", "3 known OB134", "4 twins OB132"]);
    for data in ["weight : int", "close : unit -> unit; mutable is_open : bool"] {
        assert_finds_under("time", &checking(data), &["2 used OB132", "3 known OB132", "4 twins OB132"]);
    }
}

#[test]
fn a_search_among_characters_or_flags_is_a_note() {
    let source = "type flag = Read | Write
        let delimiters (among : char list) l = List.filter (fun c -> List.mem c among) l
        let granted (flags : flag list) l = List.filter (fun (_, flag) -> List.mem flag flags) l
        let picked (text : char list) l = List.rev_map (fun i -> List.nth text i) l
        let words (among : string list) l = List.filter (fun word -> List.mem word among) l";
    assert_finds_under("time", source, &["2 delimiters OB134", "3 granted OB134", "4 picked OB132", "5 words OB132"]);
}

#[test]
fn a_search_for_a_constant_is_a_note_unless_it_is_of_the_loops_own_list() {
    let source = r#"type setting = Loud | Width of int
        let get name options = List.assoc name options
        let padded options l = List.rev_map (fun x -> x + get "width" options) l
        let shown settings l = List.iter (fun x -> if List.mem Loud settings then print_int x) l
        let relative l = List.rev_map (fun (_, x) -> x - get "base" l) l
        let values options l = List.rev_map (fun name -> get name options) l"#;
    assert_finds_under("time", source, &["3 padded OB134", "4 shown OB134", "5 relative OB132", "6 values OB132"]);
}

#[test]
fn a_list_that_is_merged_with_a_carry_is_short() {
    let draining = |tie: &str| {
        format!(
            "let rec carry (n : int) = function m :: rest when m = n -> carry (n + m) rest | l -> n :: l
            let rec add l m = match l, m with
              | [], rest | rest, [] -> rest
              | a :: r, b :: s -> if a < b then a :: add r m else if b < a then b :: add l s else {tie}
            let next parts = function [] -> [] | n :: rest -> add (parts n) rest
            let rec drain parts total l =
              if l = [] then total else drain parts (total + List.length l)
                (next parts l)"
        )
    };
    let code_of_length = |tie| {
        let report = scan(&draining(tie));
        findings(&report).iter().find(|finding| finding["line"] == 7).map(|finding| finding["code"].clone())
    };
    assert_eq!(code_of_length("carry (a + b) (add r s)"), Some(json!("OB134")));
    assert_eq!(code_of_length("a :: add r m"), Some(json!("OB131")));
}

#[test]
fn a_walk_in_a_merge_that_drops_elements_is_a_note() {
    let source = "let rec tag tags l m = match l, m with
          | [], _ | _, [] -> []
          | (low, high) :: r, (c : int) :: s ->
            if high < c then tag tags r m else (low, List.rev tags) :: tag tags l s";
    assert_finds_under("time", source, &["4 tag OB134"]);
}

#[test]
fn taking_an_element_off_each_row_is_a_note() {
    let source = "let rec split firsts rests uneven = function
          | [] -> (firsts, rests, uneven)
          | [] :: rows -> split firsts rests true rows
          | (x :: row) :: rows -> split (x :: firsts) (row :: rests) uneven rows
        let heads rows = split [] [] false rows
        let rec columns all rows = match heads rows with [], [], _ -> all | one, rows, _ -> columns (one :: all) rows";
    assert_finds_under("time", source, &["6 columns OB134"]);
}

#[test]
fn a_walk_of_a_modules_table_behind_several_helpers_is_a_note() {
    let source = "let kinds : (int, unit) Hashtbl.t = Hashtbl.create 8
        let total kind = Hashtbl.replace kinds kind (); Hashtbl.fold (fun kind () sum -> sum + kind) kinds 0
        let step x = total (x land 3) + x
        let far l = List.iter (fun x -> ignore (step x)) l";
    assert_finds_under("time", source, &["2 total OB134"]);
    assert_finds_under("time", &source.replace("(step x)", "(total x)"), &["2 total OB131"]);
}

#[test]
fn a_baseline_holds_only_its_own_metrics() {
    let scratch = Scratch::with(&[("m.ml", "let join l = String.concat \"\" l")]);
    scratch.bounds(&["scan", "m.ml", "--format", "baseline", "-o", "both"]).exits(0);
    scratch.bounds(&["scan", "m.ml", "--metric", "stack", "--format", "baseline", "-o", "stack"]).exits(0);
    scratch.write("m.ml", "let join l = List.fold_left ( ^ ) \"\" l");
    scratch.bounds(&["check", "m.ml", "--baseline", "both"]).exits(1).prints("OB131");
    scratch.bounds(&["check", "m.ml", "--baseline", "stack", "--exact"]).exits(0);

    scratch.bounds(&["scan", "m.ml", "--format", "baseline", "-o", "both"]).exits(0);
    scratch
        .write("m.ml", "let join l = let b = Buffer.create 8 in List.iter (Buffer.add_string b) l; Buffer.contents b");
    scratch.bounds(&["check", "m.ml", "--baseline", "both"]).exits(0).prints("1 fixed");
}
