//! Finds the sizes that a reading would take to be smaller than their writer means them.

use super::{Linker, Sort};
use crate::formula::{Place, Size};
use crate::measure::{Constructor, Slot};

/// A type can apply itself to ever larger arguments.
const MOST_SORTS: usize = 1000;

/// A type that is met on the way down from a node.
#[derive(Clone, PartialEq)]
struct Inner {
    sort: Sort,
    /// The constructors of the nearest node above it.
    holders: Vec<Constructor>,
    is_hidden: bool,
}

impl Linker<'_> {
    /// Whether the size sums over the elements of an array, which this reading does not follow.
    pub fn misses_elements(&mut self, size: &Size, names: &[String], sorts: &[Sort]) -> bool {
        let Size::Sum { place, of } = size else { return false };
        let slots = self.locate_place(place, names, sorts).map(|(slots, _)| slots).unwrap_or_default();
        !self.reading.follows_elements && slots.contains(&self.elements_slot())
            || of.iter().any(|inner| self.misses_elements(inner, names, sorts))
    }

    /// The constructors under which the size counts nodes that this reading does not: those in an array, or in one of
    /// the family's parameters.
    pub fn hiding_constructors(&mut self, size: &Size, names: &[String], sorts: &[Sort]) -> Vec<Constructor> {
        match size {
            Size::Sum { place, of } => {
                let container =
                    Place { arg: place.arg, path: place.path[..place.path.len().saturating_sub(1)].to_vec() };
                let mut hiding = self.hiding_at(&container, names, sorts);
                hiding.extend(of.iter().flat_map(|inner| self.hiding_constructors(inner, names, sorts)));
                hiding
            }
            Size::Count { place, .. } | Size::Depth { place } | Size::Size { place } => {
                self.hiding_at(place, names, sorts)
            }
            _ => Vec::new(),
        }
    }

    fn hiding_at(&mut self, place: &Place, names: &[String], sorts: &[Sort]) -> Vec<Constructor> {
        let Ok((_, Sort::Declared(binding, _))) = self.locate_place(place, names, sorts) else { return Vec::new() };
        let root = Sort::Declared(binding, Vec::new());
        let Some(family) = self.constructors_of(&root).pop().map(|last| last.family) else { return Vec::new() };
        let is_member =
            |this: &mut Self, sort: &Sort| this.constructors_of(sort).pop().is_some_and(|last| last.family == family);
        let mut pending = vec![Inner { sort: root, holders: Vec::new(), is_hidden: false }];
        let (mut seen, mut hiding) = (Vec::new(), Vec::new());
        while let Some(next) = pending.pop() {
            if seen.contains(&next) {
                continue;
            }
            seen.push(next.clone());
            let Inner { mut sort, holders, is_hidden } = next;
            let (constructors, is_node) = (self.constructors_of(&sort), is_member(self, &sort));
            if is_node && let Sort::Declared(_, arguments) = &mut sort {
                if is_hidden {
                    hiding.extend(holders);
                    continue;
                }
                for argument in std::mem::take(arguments) {
                    let is_hidden = !(self.reading.follows_parameters && is_member(self, &argument));
                    pending.push(Inner { sort: argument, holders: [&holders[..], &constructors].concat(), is_hidden });
                }
            } else if seen.iter().filter(|inner| inner.holders == holders).count() > MOST_SORTS {
                return family.constructors().collect();
            } else if let Sort::Sized(Some(element)) = &sort {
                let is_hidden = is_hidden || !self.reading.follows_elements;
                pending.push(Inner { sort: (**element).clone(), holders: holders.clone(), is_hidden });
            }
            for constructor in constructors {
                let holders = if is_node { vec![constructor.clone()] } else { holders.clone() };
                for field in 0..constructor.arity() {
                    let sort = self.field_sort(&sort, &Slot { constructor: constructor.clone(), field });
                    pending.push(Inner { sort, holders: holders.clone(), is_hidden });
                }
            }
        }
        hiding
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_no_bound};

    fn declared_over(types: &str, node: &str) -> String {
        format!(
            "{types}
            let walk (t : t) = ignore t [@@bounds.assume.ticks \"count(Node, t)\"]
            let passed t = walk t
            let wrapped t = walk ({node})"
        )
    }

    #[test]
    fn a_declared_size_counts_the_nodes_in_a_parameter() {
        let types = "type t = Leaf | Node of t noted and 'a noted = { it : 'a; notes : t list }";
        let source = declared_over(types, "Node { it = t; notes = [] }");
        check(Metric::Ticks, &source, "passed", "count(Node, t)");
        check(Metric::Ticks, &source, "wrapped", "count(Node, t) + 1");
    }

    #[test]
    fn a_declared_sum_over_an_array_is_not_of_its_first_elements() {
        let source = "let all (a : int list array) = ignore a [@@bounds.assume.ticks \"sum(length(a[*]))\"]
            let set l a = a.(0) <- l; all a";
        check_no_bound(Metric::Ticks, source, "set", "in an array");
    }

    #[test]
    fn nodes_that_are_not_measured_never_count_as_none() {
        let in_array = declared_over("type t = Leaf | Node of t * t | Row of t array", "Row [| t |]");
        let types = "type t = Leaf | Node of t list noted and 'a noted = { it : 'a; notes : t list }";
        let in_parameter = declared_over(types, "Node { it = [ t ]; notes = [] }");
        for (source, count) in [(in_array, "count(t)"), (in_parameter, "count(Node, t)")] {
            check(Metric::Ticks, &source, "passed", count);
            check_no_bound(Metric::Ticks, &source, "wrapped", "in an array or a type's parameter");
        }
    }

    #[test]
    fn a_value_with_such_nodes_may_be_passed_on_and_no_more() {
        let source = declared_over("type t = Leaf of int | Node of t * t | Row of t array", "Node (t, Leaf 1)")
            + " let row t = Row [| t |]  let big = row (Node (Leaf 1, Leaf 2))
            let through t = passed (row t)  let global () = passed big
            let matched t = match t with Row _ -> passed t | _ -> ()
            let written t (a : t array) = a.(0) <- Node (t, t); passed t
            let lent g t = g t; passed t";
        check(Metric::Ticks, &source, "wrapped", "count(t) + 1");
        for function in ["through", "global", "matched", "written", "lent"] {
            check_no_bound(Metric::Ticks, &source, function, "in an array or a type's parameter");
        }
    }

    #[test]
    fn a_count_of_all_inner_nodes_has_those_that_hide_their_children() {
        let source = "type t = Leaf | One of t | Two of t * t | Row of t array
            let walk (t : t) = ignore t [@@bounds.assume.ticks \"count(t)\"]
            let passed t = walk t";
        check(Metric::Ticks, source, "passed", "count(One, t) + count(Row, t) + count(Two, t)");
    }
}
