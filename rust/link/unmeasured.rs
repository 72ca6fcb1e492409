//! Finds the sizes that a reading would take to be smaller than their writer means them. A cost that is declared with
//! one cannot be used there.

use super::{Linker, Sort};
use crate::formula::{Place, Size};
use crate::measure::Slot;

/// A type can apply itself to ever larger arguments.
const MOST_SORTS: usize = 1000;

impl Linker<'_> {
    /// Whether the size counts nodes that this reading does not: those in an array, or in one of the family's parameters.
    pub fn misses_nodes(&mut self, size: &Size, names: &[String], sorts: &[Sort]) -> bool {
        let place = match size {
            Size::Sum { place, .. } if !self.reading.follows_elements && self.is_in_array(place, names, sorts) => {
                return true;
            }
            Size::Sum { place, of } => {
                let container =
                    Place { arg: place.arg, path: place.path[..place.path.len().saturating_sub(1)].to_vec() };
                return self.hides_nodes_at(&container, names, sorts)
                    || of.iter().any(|inner| self.misses_nodes(inner, names, sorts));
            }
            Size::Count { place, .. } | Size::Depth { place } | Size::Size { place } => place,
            _ => return false,
        };
        self.hides_nodes_at(place, names, sorts)
    }

    fn is_in_array(&mut self, place: &Place, names: &[String], sorts: &[Sort]) -> bool {
        self.locate_place(place, names, sorts).is_ok_and(|(slots, _)| slots.contains(&self.elements_slot()))
    }

    fn hides_nodes_at(&mut self, place: &Place, names: &[String], sorts: &[Sort]) -> bool {
        let Ok((_, Sort::Declared(binding, _))) = self.locate_place(place, names, sorts) else { return false };
        let root = Sort::Declared(binding, Vec::new());
        let family = self.constructors_of(&root).pop().map(|last| last.family);
        let is_member =
            |this: &mut Self, sort: &Sort| this.constructors_of(sort).pop().map(|last| last.family) == family;
        let (mut pending, mut seen) = (vec![(root, false)], Vec::new());
        while let Some(next) = pending.pop() {
            if seen.contains(&next) {
                continue;
            }
            seen.push(next.clone());
            let (mut sort, is_hidden) = next;
            if is_member(self, &sort)
                && let Sort::Declared(_, arguments) = &mut sort
            {
                if is_hidden {
                    return true;
                }
                for argument in std::mem::take(arguments) {
                    let is_followed = self.reading.follows_parameters && is_member(self, &argument);
                    pending.push((argument, !is_followed));
                }
            } else if seen.len() > MOST_SORTS {
                return true;
            } else if let Sort::Sized(Some(element)) = &sort {
                pending.push(((**element).clone(), is_hidden || !self.reading.follows_elements));
            }
            for constructor in self.constructors_of(&sort) {
                let slots = (0..constructor.arity()).map(|field| Slot { constructor: constructor.clone(), field });
                pending.extend(slots.map(|slot| (self.field_sort(&sort, &slot), is_hidden)));
            }
        }
        false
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
        for source in [in_array, declared_over(types, "Node { it = [ t ]; notes = [] }")] {
            check_no_bound(Metric::Ticks, &source, "wrapped", "in an array or a type's parameter");
        }
    }
}
