//! `--certificate` and `verify`.

use serde_json::Value;

use crate::support::{Scratch, bounds, repository, stdlib};

const PROGRAM: &str = "type tree = Leaf | Node of tree * tree
let rec append a b = match a with [] -> b | x :: rest -> x :: append rest b
let rec leaves t = match t with Leaf -> [ () ] | Node (l, r) -> append (leaves l) (leaves r)
let twice t = append (leaves t) (leaves t)
";

fn certified() -> (Scratch, Value) {
    let scratch = Scratch::with(&[("p.ml", PROGRAM)]);
    scratch.bounds(&["--metric", "calls", "--certificate", "c.json", "p.ml"]).exits(0);
    let certificate = serde_json::from_str(&scratch.read("c.json")).expect("JSON");
    (scratch, certificate)
}

#[test]
fn a_certificate_verifies_under_every_metric() {
    let scratch = Scratch::with(&[]);
    let classics = repository("tests/raml/classics.raml").to_string_lossy().into_owned();
    for (metric, file) in [
        ("stack-naive", &stdlib("set.ml")),
        ("stack", &classics),
        ("calls", &classics),
        ("heap", &classics),
        ("ticks", &classics),
    ] {
        scratch.bounds(&["--metric", metric, "--certificate", "c.json", file]).exits(0);
        scratch.bounds(&["verify", "c.json"]).exits(0).prints("all hold");
    }
}

#[test]
fn a_lowered_claim_names_its_function() {
    let (scratch, mut certificate) = certified();
    certificate["functions"][1]["peak"]["terms"][0]["coefficient"] = "1/100".into();
    scratch.write("c.json", certificate.to_string());
    scratch.bounds(&["verify", "c.json"]).exits(1).prints("p.ml:3: `leaves`: claims less").prints("1 fault");
}

#[test]
fn a_lowered_annotation_is_caught() {
    let (scratch, mut certificate) = certified();
    let witnesses = certificate["witnesses"].as_object_mut().expect("witnesses").values_mut();
    let solutions: Vec<_> = witnesses.filter_map(|witness| witness.get_mut("solution")?.as_array_mut()).collect();
    assert!(!solutions.is_empty());
    solutions.into_iter().for_each(|solution| solution[1..].fill("0".into()));
    scratch.write("c.json", certificate.to_string());
    scratch.bounds(&["verify", "c.json"]).exits(1).prints("`twice`: an annotation does not pay for the code");
}

#[test]
fn a_constraint_cannot_be_dropped_without_a_proof() {
    let scratch = Scratch::with(&[]);
    scratch.bounds(&["--metric", "stack-naive", "--certificate", "c.json", &stdlib("set.ml")]).exits(0);
    let mut certificate: Value = serde_json::from_str(&scratch.read("c.json")).expect("JSON");
    let witnesses = certificate["witnesses"].as_object_mut().expect("witnesses").values_mut();
    for implications in witnesses.filter_map(|witness| witness.get_mut("implications")) {
        *implications = serde_json::json!([{ "row": 0, "by": [] }]);
    }
    scratch.write("c.json", certificate.to_string());
    scratch.bounds(&["verify", "c.json"]).exits(1).prints("drops a constraint");
}

#[test]
fn changed_source_is_caught_even_without_its_digest() {
    let (scratch, mut certificate) = certified();
    scratch.write("p.ml", PROGRAM.replace("x :: append rest b", "x :: append rest (append [] b)"));
    scratch.bounds(&["verify", "c.json"]).exits(1).prints("`append`: its source has changed").prints("`leaves`");
    certificate["functions"][0]["source"] = Value::Null;
    scratch.write("c.json", certificate.to_string());
    scratch.bounds(&["verify", "c.json"]).exits(1).prints("p.ml:2: `append`");
}

#[test]
fn a_damaged_or_newer_certificate_is_bad_input() {
    let scratch = Scratch::with(&[("cut.json", "{\"version\": 1, \"ocaml"), ("new.json", "{\"version\": 99}")]);
    scratch.bounds(&["verify", "cut.json"]).exits(2).complains("cut.json");
    scratch.bounds(&["verify", "new.json"]).exits(2).complains("version 99");
}

#[test]
fn a_stored_version_1_certificate_still_verifies() {
    bounds(&["verify", "tests/stored/certificate-1.json"]).exits(0).prints("all hold");
}

#[test]
fn a_worse_function_cannot_take_a_certified_name() {
    let (scratch, mut certificate) = certified();
    scratch.write("p.ml", format!("{PROGRAM}let append a b = append a (append a b)\n"));
    scratch
        .bounds(&["verify", "c.json"])
        .exits(1)
        .prints("`append`: its source has changed, or another function now shadows it");
    // The first release did not record what shadows a function.
    certificate["functions"]
        .as_array_mut()
        .expect("claims")
        .iter_mut()
        .for_each(|claim| (claim["shadowed_by"], claim["exported"]) = (Value::Null, Value::Null));
    scratch.write("c.json", certificate.to_string());
    scratch.bounds(&["verify", "c.json"]).exits(1).prints("`append`: a worse function now shadows it, at line 5");
}

#[test]
fn nor_can_an_included_or_an_external_one() {
    for later in ["include List", "external append : int -> int = \"c_append\""] {
        let (scratch, _) = certified();
        scratch.write("p.ml", format!("{PROGRAM}{later}\n"));
        scratch.bounds(&["verify", "c.json"]).exits(1).prints("`append`: its name now means another function");
    }
}

#[test]
fn an_unrelated_module_does_not_disturb_a_certificate() {
    let project =
        Scratch::with(&[("dune-project", "(lang dune 2.0)"), ("dune", "(library (name l))"), ("p.ml", PROGRAM)]);
    project.dune("build @check").exits(0);
    project.bounds(&[".", "--certificate", "c.json"]).exits(0);
    project.write("a.ml", "let append a b = List.rev_append a b");
    project.dune("build @check").exits(0);
    project.bounds(&["verify", "c.json"]).exits(0).prints("3 bounds checked, all hold");
}

#[test]
fn the_solver_stands_in_only_for_the_witnesses_of_another_build() {
    let (scratch, mut certificate) = certified();
    certificate["witnesses"] = serde_json::json!({});
    scratch.write("c.json", certificate.to_string());
    scratch.bounds(&["verify", "c.json"]).exits(1).prints("the certificate has no annotation");
    certificate.as_object_mut().expect("an object").remove("written_by");
    scratch.write("c.json", certificate.to_string());
    let advice = "To write a new one: ocaml-bounds p.ml --metric calls --certificate c.json";
    scratch.bounds(&["verify", "c.json"]).exits(0).prints("the solver proved").prints(advice);
    certificate["functions"][1]["peak"]["terms"][0]["coefficient"] = "1/100".into();
    scratch.write("c.json", certificate.to_string());
    scratch.bounds(&["verify", "c.json"]).exits(1).prints("`leaves`: claims less");
}
