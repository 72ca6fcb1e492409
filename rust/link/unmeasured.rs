//! Finds the sizes that a reading would take to be smaller than their writer means them.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use super::types::BOXED;
use super::{Binding, Changeable, Linker, Sort};
use crate::formula::{Place, Size};
use crate::key::Key;
use crate::measure::{Constructor, Family, Slot};

/// A type can apply itself to ever larger arguments, which may even double.
const MOST_SORTS: usize = 1000;
const MOST_PARTS: usize = 1000;

/// Nodes in an array, in a mutable field, in a lazy, an abstract or an extensible value, or in one of their family's parameters.
#[derive(Default)]
pub struct Hidden {
    /// The constructors of the nearest nodes above them.
    pub under: BTreeSet<Constructor>,
    /// What can be changed on the way down.
    pub behind: Changeable,
}

impl Hidden {
    fn add(&mut self, more: &Self) {
        self.under.extend(more.under.iter().cloned());
        self.behind.add(&more.behind);
    }
}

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

    /// Adds the nodes that the size counts and this reading does not.
    pub fn add_hidden(&mut self, size: &Size, names: &[String], sorts: &[Sort], hidden: &mut Hidden) {
        let place = match size {
            Size::Sum { place, of } => {
                of.iter().for_each(|inner| self.add_hidden(inner, names, sorts, hidden));
                &Place { arg: place.arg, path: place.path[..place.path.len().saturating_sub(1)].to_vec() }
            }
            Size::Count { place, .. } | Size::Depth { place } | Size::Size { place } => place,
            _ => return,
        };
        if let Ok((_, Sort::Declared(binding, _))) = self.locate_place(place, names, sorts) {
            hidden.add(&self.hidden_in_family(binding));
        }
    }

    /// The same for all the sizes of a value.
    pub fn add_all_hidden(&mut self, sort: &Sort, hidden: &mut Hidden) {
        for binding in self.declared_in(sort) {
            hidden.add(&self.hidden_in_family(binding));
        }
    }

    /// Those of the families met so far that have such nodes.
    pub fn families_that_hide(&mut self) -> BTreeSet<Key> {
        let mut known = self.known_families();
        known.retain(|(binding, _)| !self.hidden_in_family(*binding).under.is_empty());
        known.into_iter().map(|(_, family)| family.key).collect()
    }

    /// The families of the polymorphic variants in a value, but for those that share a label with another of them.
    pub fn distinct_variants(&mut self, sort: &Sort) -> Vec<Key> {
        let families: BTreeSet<_> = (self.declared_in(sort).into_iter())
            .filter_map(|binding| Some(self.constructors_of(&Sort::Declared(binding, Vec::new())).pop()?.family))
            .filter(|family| family.has_polymorphic_variant())
            .collect();
        let is_distinct = |family: &&Arc<Family>| {
            let mut others = families.iter().filter(|other| other != family).flat_map(Family::constructors);
            others.all(|constructor| family.adopt(&constructor).is_none())
        };
        families.iter().filter(is_distinct).map(|family| family.key).collect()
    }

    /// The declared types of a value and of its immutable parts.
    fn declared_in(&mut self, sort: &Sort) -> Vec<Binding> {
        let (mut pending, mut seen) = (vec![sort.clone()], Vec::new());
        while let Some(sort) = pending.pop() {
            pending.extend(sort.arguments().iter().cloned());
            if let Sort::Declared(binding, _) = sort
                && !seen.contains(&binding)
            {
                seen.push(binding);
                let general = Sort::Declared(binding, Vec::new());
                let slots = self.constructors_of(&general).into_iter().flat_map(slots_of);
                pending.extend(slots.map(|slot| self.field_sort(&general, &slot)));
            }
        }
        seen
    }

    fn hidden_in_family(&mut self, binding: Binding) -> Rc<Hidden> {
        if let Some(known) = self.types.hidden.get(&binding) {
            return known.clone();
        }
        let found = Rc::new(self.search_for_hidden(Sort::Declared(binding, Vec::new())));
        self.types.hidden.entry(binding).or_insert(found).clone()
    }

    fn search_for_hidden(&mut self, root: Sort) -> Hidden {
        let Some(family) = self.constructors_of(&root).pop().map(|last| last.family) else { return Hidden::default() };
        let is_member =
            |this: &mut Self, sort: &Sort| this.constructors_of(sort).pop().is_some_and(|last| last.family == family);
        let mut pending = vec![Inner { sort: root.clone(), holders: Vec::new(), is_hidden: false }];
        let (mut seen, mut hidden) = (Vec::new(), Hidden::default());
        while let Some(next) = pending.pop() {
            if seen.contains(&next) {
                continue;
            }
            seen.push(next.clone());
            let Inner { mut sort, holders, is_hidden } = next;
            let (constructors, is_node) = (self.constructors_of(&sort), is_member(self, &sort));
            if is_node && let Sort::Declared(_, arguments) = &mut sort {
                if is_hidden {
                    hidden.under.extend(holders);
                    continue;
                }
                for argument in std::mem::take(arguments) {
                    let is_hidden = !(self.reading.follows_parameters && is_member(self, &argument));
                    pending.push(Inner { sort: argument, holders: [&holders[..], &constructors].concat(), is_hidden });
                }
            } else if parts_of(&sort) > MOST_PARTS
                || seen.iter().filter(|inner| inner.holders == holders).count() > MOST_SORTS
            {
                let behind = Changeable { is_open: true, ..Changeable::default() };
                return Hidden { under: family.constructors().collect(), behind };
            } else if let Sort::Sized(Some(element)) = &sort {
                hidden.behind.has_array = true;
                let is_hidden = is_hidden || !self.reading.follows_elements;
                pending.push(Inner { sort: (**element).clone(), holders: holders.clone(), is_hidden });
            }
            for slot in constructors.into_iter().flat_map(slots_of) {
                let holders = if is_node { vec![slot.constructor.clone()] } else { holders.clone() };
                hidden.behind.labels.extend(slot.label().filter(|_| slot.is_mutable()).map(Arc::from));
                // An exception's arguments may have any fields, and an abstract value may be any of those.
                hidden.behind.is_open |= slot.label() == Some(BOXED);
                let sort = self.opened_sort(&sort, &slot, &root);
                pending.push(Inner { sort, holders, is_hidden: is_hidden || slot.is_mutable() });
            }
        }
        if hidden.under.is_empty() { Hidden::default() } else { hidden }
    }
}

fn parts_of(sort: &Sort) -> usize {
    1 + sort.arguments().iter().map(parts_of).sum::<usize>()
}

fn slots_of(constructor: Constructor) -> impl Iterator<Item = Slot> {
    (0..constructor.arity()).map(move |field| Slot { constructor: constructor.clone(), field })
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
        check_no_bound(Metric::Ticks, source, "set", "cannot be measured");
    }

    #[test]
    fn nodes_that_are_not_measured_never_count_as_none() {
        let in_array = declared_over("type t = Leaf | Node of t * t | Row of t array", "Row [| t |]");
        let types = "type t = Leaf | Node of t list noted and 'a noted = { it : 'a; notes : t list }";
        let in_parameter = declared_over(types, "Node { it = [ t ]; notes = [] }");
        for (source, count) in [(in_array, "count(t)"), (in_parameter, "count(Node, t)")] {
            check(Metric::Ticks, &source, "passed", count);
            check_no_bound(Metric::Ticks, &source, "wrapped", "cannot be measured");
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
            check_no_bound(Metric::Ticks, &source, function, "cannot be measured");
        }
    }

    #[test]
    fn nodes_behind_a_mutable_field_are_among_them() {
        let types =
            "type t = Leaf | Node of t * t | Link of t ref | Group of group and group = { mutable kids : t list }";
        let source = declared_over(types, "Link (ref t)")
            + " let grouped t = walk (Group { kids = [ t ] })
            let set r t = r := Node (t, t); walk t  let added g t = g.kids <- [ t ]; walk t  let lent f t = f t; walk t
            let grow g = g.kids <- [ Node (Leaf, Leaf) ] [@@bounds.assume.ticks \"0\"]  let grown g t = grow g; walk t
            type log = { mutable lines : string list }  let logged log t = log.lines <- []; walk t; walk t";
        for function in ["wrapped", "grouped", "set", "added", "lent", "grown"] {
            check_no_bound(Metric::Ticks, &source, function, "cannot be measured");
        }
        check(Metric::Ticks, &source, "logged", "2*count(t)");
    }

    #[test]
    fn so_are_those_in_a_lazy_or_an_abstract_value() {
        let lazy = declared_over("type t = Leaf | Node of t * t | Later of t Lazy.t list", "Later [ lazy t ]");
        check_no_bound(Metric::Ticks, &lazy, "wrapped", "cannot be measured");
        let boxed = declared_over("type t = Leaf | Node of t * t | Boxed of t Box.t", "Boxed (Box.make t)");
        let source = format!("module F (Box : sig type 'a t val make : 'a -> 'a t end) = struct {boxed} end");
        check_no_bound(Metric::Ticks, &source, "F.wrapped", "cannot be measured");
    }

    #[test]
    fn so_are_those_in_an_exception_or_a_weak_array() {
        for types in [
            "type t = Leaf | Node of t * t | Other of exn  exception Tree of t",
            "type more = .. type t = Leaf | Node of t * t | Other of more  type more += Tree of t",
        ] {
            let source = declared_over(types, "Other (Tree t)");
            check(Metric::Ticks, &source, "passed", "count(t)");
            check_no_bound(Metric::Ticks, &source, "wrapped", "cannot be measured");
        }
        let weak = declared_over("type t = Leaf | Node of t * t | Row of t Weak.t", "t")
            + " let set w t = Weak.set w 0 (Some t); walk t  let lent f t = f t; walk t";
        check_no_bound(Metric::Ticks, &weak, "set", "cannot be measured");
        check_no_bound(Metric::Ticks, &weak, "lent", "cannot be measured");
    }

    #[test]
    fn a_result_that_is_no_larger_may_show_nodes_that_were_hidden() {
        let source = "type t = Leaf | Node of t * t | Row of t array
            let flat = List.map (function Row [| t |] -> t | t -> t)
            let simple (l : t list) = flat l [@@bounds.assume.ticks \"0\"] [@@bounds.assume.size \"l\"]
            let rec walk = function Node (a, b) -> Raml.tick 1.; walk a; walk b | _ -> ()
            let one () = List.iter walk (simple [ Row [| Node (Leaf, Leaf) |] ])";
        check_no_bound(Metric::Ticks, source, "one", "cannot be measured");

        let only_there = "type t = Leaf of int list | Link of t ref
            let target = function Link r -> !r | t -> t [@@bounds.assume.ticks \"0\"] [@@bounds.assume.size \"arg0\"]
            let one () = match target (Link (ref (Leaf [ 1 ]))) with Leaf l -> List.iter (fun _ -> Raml.tick 1.) l | _ -> ()";
        check_no_bound(Metric::Ticks, only_there, "one", "cannot be measured");
    }

    #[test]
    fn a_count_of_all_inner_nodes_has_those_that_hide_their_children() {
        let source = "type t = Leaf | One of t | Two of t * t | Row of t array
            let walk (t : t) = ignore t [@@bounds.assume.ticks \"count(t)\"]
            let passed t = walk t";
        check(Metric::Ticks, source, "passed", "count(One, t) + count(Row, t) + count(Two, t)");
    }
}
