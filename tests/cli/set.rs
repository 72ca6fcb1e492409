//! The installed `set.ml`, unmodified.

use serde_json::Value;

use crate::support::{bounds, function, repository, stdlib};

/// For each of three arguments: nodes, depth, and as an enumeration its length and the nodes of its trees.
type Point = [[f64; 4]; 3];

fn points() -> Vec<Point> {
    let shapes = [
        [0., 0., 0., 0.],
        [1., 1., 1., 0.],
        [2., 2., 1., 9.],
        [7., 3., 40., 0.],
        [50., 50., 3., 70.],
        [1023., 10., 9., 999.],
    ];
    (0..216).map(|at| [at % 6, at / 6 % 6, at / 36].map(|shape| shapes[shape])).collect()
}

/// At its worst, where the point leaves it open.
fn size(factor: &Value, point: &Point, is_enumeration: bool) -> f64 {
    let [nodes, depth, length, inside] = point[factor["arg"].as_u64().unwrap_or(0) as usize];
    let parts = factor["of"].as_array().into_iter().flatten().map(|part| size(part, point, is_enumeration));
    match factor["kind"].as_str().expect("a kind") {
        "max" => parts.fold(0., f64::max),
        "sum" | "largest" => inside,
        "count" if is_enumeration => length,
        "count" => nodes,
        "depth" => depth,
        other => panic!("a {other} in Set"),
    }
}

fn bound(function: &Value, point: &Point) -> f64 {
    let value = |term: &Value| {
        let mut fraction =
            term["coefficient"].as_str().expect("a string").split('/').map(|part| part.parse().expect("a number"));
        let coefficient: f64 = fraction.next().unwrap_or(0.) / fraction.next().unwrap_or(1.);
        let factors = term["factors"].as_array().expect("factors").iter();
        coefficient * factors.map(|factor| size(factor, point, function["name"] == "Make.compare_aux")).product::<f64>()
    };
    function["peak"]["terms"].as_array().unwrap_or_else(|| panic!("{function}")).iter().map(value).sum()
}

fn target(text: &str, point: &Point) -> f64 {
    let factor = |text: &str| match text.as_bytes() {
        b"max(s0,s1)" => point[0][2].max(point[1][2]),
        [kind, argument] => {
            point[usize::from(argument - b'0')][b"ndse".iter().position(|own| own == kind).expect("a size")]
        }
        _ => text.parse().expect("a number"),
    };
    text.split('+').map(|term| term.split('*').map(factor).product::<f64>()).sum()
}

fn naive(options: &[&str]) -> crate::support::Run {
    bounds(&[&["--metric", "stack-naive", "--format", "json", &stdlib("set.ml")], options].concat()).exits(0)
}

#[test]
fn every_target_is_met_and_every_other_function_has_an_answer() {
    let report = naive(&[]).json();
    let table = std::fs::read_to_string(repository("tests/programs/set-targets.tsv")).expect("the targets");
    let targets: Vec<_> = table.lines().filter_map(|line| line.split_once('\t')).collect();
    assert_eq!(targets.len(), 36);
    for (name, wanted) in targets {
        let found = function(&report, &format!("Make.{name}"));
        for point in points() {
            assert!(
                bound(found, &point) <= target(wanted, &point),
                "{name}: {} is above {wanted}",
                found["peak"]["text"]
            );
        }
    }
    for function in report["functions"].as_array().expect("functions") {
        assert!(function["status"] == "bounded" || function["reason"]["line"].as_u64() > Some(0), "{function}");
    }
    let add = function(&report, "Make.add");
    assert_eq!(
        (&add["peak"]["text"], &add["assumes"][0]),
        (&"depth(t) + 1".into(), &"Ord.compare costs one call".into())
    );
}

#[test]
fn one_worldview_loses_the_depth_bounds() {
    let report = naive(&["--worldviews", "1", "--only", "mem", "--only", "cardinal"]).json();
    assert_eq!(
        ["Make.mem", "Make.cardinal"].map(|name| function(&report, name)["class"].clone()),
        ["linear", "linear"]
    );
}

#[test]
fn the_output_depends_on_neither_the_jobs_nor_the_solver() {
    let expected = naive(&["--jobs", "1"]).stdout;
    assert_eq!(naive(&["--jobs", "8"]).stdout, expected);
    assert_eq!(naive(&["--solver", "cbc"]).stdout, expected);
}
