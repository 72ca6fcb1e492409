use std::cmp::Ordering::{self, Equal, Less};

use super::InnerConstructors;
use crate::formula::{Formula, Place};

fn parse(text: &str) -> Formula {
    Formula::parse(text, &["a".to_owned(), "b".to_owned()]).unwrap()
}

#[track_caller]
fn check(left: &str, expected: Option<Ordering>, right: &str) {
    let found = (parse(left).at_most(&parse(right)), parse(right).at_most(&parse(left)));
    assert_eq!(found, (expected.is_some(), expected == Some(Equal)), "{left} against {right}");
}

#[test]
fn compares_over_the_naturals() {
    check("length(a)", Some(Less), "length(a)^2");
    check("2*length(a)", Some(Less), "length(a)^2 + 1 + length(a)");
    check("2*length(a)", None, "length(a)^2");
    check("length(a) + 5", None, "2*length(a)");
    check("length(a)", None, "length(a)*length(b)");
    check("length(a)", Some(Equal), "count(a)");
}

#[test]
fn depth_is_at_most_count() {
    check("depth(a) + 1", Some(Less), "count(a) + 1");
    check("depth(a)^2 - depth(a)", Some(Less), "count(a)^2 - count(a)");
    check("depth(a)^2", Some(Less), "count(a)*depth(a)");
    check("depth(a)*depth(b)", Some(Less), "count(a)*count(b)");
    check("2*depth(a)", None, "count(a)");
    check("depth(a) + depth(b)", None, "count(a)*count(b) + 1");
    check("depth(a) + count(a)", Some(Less), "2*size(a)");
    check("count(Add, a) + count(Sub, a)", Some(Less), "count(a)");
    assert!(!parse("count(Add, a)").at_most(&parse("count(a) - count(Leaf, a)")));
}

#[test]
fn sums_lie_between_the_largest_and_its_multiple() {
    let (sum, largest) = ("sum(length(a[*]))", "largest(length(a[*]))");
    check(largest, Some(Less), sum);
    check(sum, Some(Less), &format!("length(a)*{largest}"));
    check("sum(length(a[*])^2)", Some(Less), &format!("{sum}^2"));
    check("sum(length(a[*])^2)", Some(Less), &format!("{sum}*{largest}"));
    check(&format!("sum(length(a[*])^2) - {sum}"), Some(Less), &format!("length(a)*{largest}^2 - length(a)*{largest}"));
    check(&format!("{sum}^2 - {sum}"), Some(Less), &format!("length(a)^2*{largest}^2 + length(a)*{largest}"));
    check("sum(depth(a[*]))", Some(Less), "length(a)*largest(count(a[*]))");
    check("sum(sum(length(a[*][*])))", Some(Less), &format!("length(a)*{largest}*largest(largest(length(a[*][*])))"));
    check(sum, None, "length(a)^2");
    check("deepest(depth(a[Node.d]))", Some(Less), "count(a) + sum(count(a[Node.d]))");
}

#[test]
fn a_max_is_one_of_its_parts() {
    check("max(depth(a), depth(b))", Some(Less), "count(a) + depth(b)");
    check("depth(a) + depth(b)", Some(Less), "2*max(count(a), count(b))");
    check("max(depth(a), depth(b))", Some(Less), "max(count(a), count(b))");
    check("max(depth(a), depth(b))", None, "count(a)");
}

#[test]
fn integers_shift_and_split() {
    check("max(0, b - a)", Some(Less), "max(0, b - a + 1)");
    check("max(0, b - a + 1)", Some(Less), "max(0, b - a) + 1");
    check("max(0, b - a)", None, "max(0, b)");
    check("max(0, b + a)", Some(Less), "max(0, b) + max(0, a)");
}

#[test]
fn known_constructors_make_up_the_count() {
    let inner = InnerConstructors::from([(Place { arg: 0, path: Vec::new() }, vec!["Add".into(), "Sub".into()])]);
    assert!(parse("depth(a)").at_most_knowing(&parse("count(Add, a) + count(Sub, a)"), &inner));
    assert!(!parse("depth(a)").at_most_knowing(&parse("count(Add, a)"), &inner));
    assert!(!parse("count(Leaf, a)").at_most_knowing(&parse("count(a)"), &inner));
}
