//! A match: a demand on the fields is traded for one on the subject.
//!
//! A monomial `m` over the subject is at least each alternative `u` of its unfolding. So `g*(m - u)` is never negative
//! for `g ≥ 0`, and may be added to any worldview. After that, nothing may be demanded of the fields.
//!
//! ```text
//!                                { (g + h)*depth(t) - g - h }   where g ≥ a and h ≥ b
//! match t with Node (l, r) ->    { a*depth(l) + b*depth(r) }
//! ```
//!
//! Each alternative has a share to itself, and the subject pays for their sum: that is the *convex split*. Two
//! worldviews that each demand one subtree need only `depth(t)`, since each makes its own trade.

use std::collections::BTreeSet;

use super::construct::can_list;
use super::walk::Walk;
use crate::analysis::Stop;
use crate::analysis::algebra::{Atom, AtomId, Monomial, Polynomial, Unfolding, Worldview, Worldviews, picks};
use crate::measure::{Constructor, Measure, Variable};
use crate::program::{Extent, Facts};

/// A monomial over the subject, which is the largest of the alternatives.
struct Trade {
    monomial: Monomial,
    alternatives: Vec<Polynomial>,
}

/// What the constructor tells of the subject's sizes.
struct Matched {
    /// The sizes that are 0.
    zero: Vec<AtomId>,
    /// The others that unfold.
    unfolded: Vec<AtomId>,
    trades: Vec<Trade>,
}

impl Walk<'_, '_, '_> {
    pub fn unpack(
        &mut self,
        mut views: Worldviews,
        subject: Variable,
        constructor: &Constructor,
        fields: &[Variable],
        facts: Facts,
    ) -> Result<Worldviews, Stop> {
        if views.is_empty() {
            return Ok(views);
        }
        for &field in fields {
            self.isolate(&mut views, field);
        }
        self.settle(&mut views, facts);

        let matched = self.matched(subject, constructor, fields)?;
        for view in &mut views {
            view.take_atoms(|atom| matched.zero.contains(&atom));
            if self.pass.goal.is_signed() {
                self.credit_zeros(view, &matched.zero);
            }
            for atom in self.atoms_of(std::slice::from_ref(view), fields) {
                self.pass.relax(view, atom);
            }
            self.trade(view, fields, &matched);
            self.forget(view, fields);
        }
        Ok(views)
    }

    fn matched(&mut self, subject: Variable, constructor: &Constructor, fields: &[Variable]) -> Result<Matched, Stop> {
        let mut zero = Vec::new();
        let mut unfoldings = Vec::new();
        for measure in self.pass.discovery.measures(self.member, self.body, subject) {
            let Extent::Of(whole, of_whole) = self.body.extent(subject, &measure) else { continue };
            let Some(alternatives) = self.unfold_subject(&measure, constructor, fields) else { continue };
            let atom = self.pass.atoms.id(Atom::Of(whole, of_whole));
            match &alternatives[..] {
                [only] if only.is_zero() => zero.push(atom),
                _ => unfoldings.push(Unfolding { atom, alternatives }),
            }
        }
        // The integers of an unfolding are measures of the fields, which do not outlive this statement.
        self.unsettled.clear();

        let unfolded: Vec<AtomId> = unfoldings.iter().map(|unfolding| unfolding.atom).collect();
        let mut trades = Vec::new();
        for monomial in self.pass.monomials(&unfolded)?.split_off(1) {
            let involved = unfoldings.iter().filter(|unfolding| monomial.has(unfolding.atom));
            if can_list(involved.clone()) {
                let alternatives = picks(involved).iter().map(|pick| pick.substitute(&monomial)).collect();
                trades.push(Trade { monomial, alternatives });
            }
        }
        Ok(Matched { zero, unfolded, trades })
    }

    /// `None` where the match tells nothing of the measure.
    fn unfold_subject(
        &mut self,
        measure: &Measure,
        constructor: &Constructor,
        fields: &[Variable],
    ) -> Option<Vec<Polynomial>> {
        // The fields of a type that is not recursive are already measured through the subject.
        if let Measure::Field(slot, _) = measure {
            let is_other_case = slot.constructor.matches(constructor) == Some(false);
            return is_other_case.then(|| vec![Polynomial::zero()]);
        }
        let unfolds = constructor.family.recursive || measure.is_indicator();
        let needs_fields = measure.family().is_some_and(|family| family.recursive);
        if unfolds && (fields.len() == constructor.arity() || !needs_fields) {
            self.unfold(measure, constructor, fields)
        } else {
            None
        }
    }

    /// A size that is 0 here can carry any coefficient, such as the negative one of a refund in another arm.
    fn credit_zeros(&mut self, view: &mut Worldview, zero: &[AtomId]) {
        let annotated = self.pass.discovery.takes(self.member);
        let mut atoms: Vec<AtomId> = annotated.into_iter().map(|atom| self.pass.atoms.id(atom)).collect();
        atoms.extend(zero);
        // With too many to list there is no credit, which leaves the worldview larger.
        let Ok(monomials) = self.pass.monomials(&atoms) else { return };
        for monomial in monomials {
            if zero.iter().any(|&atom| monomial.has(atom)) && self.pass.may_be_negative(&monomial) {
                let refund = self.pass.system.variable(false);
                view.subtract_term(&monomial, &refund);
            }
        }
    }

    /// Adds `share * context * (monomial - alternative)` wherever the alternative can meet a demand.
    fn trade(&mut self, view: &mut Worldview, fields: &[Variable], matched: &Matched) {
        let contexts = self.contexts(view, fields, &matched.unfolded);
        let demands: BTreeSet<Monomial> = view.demands(&self.pass.system).cloned().chain([Monomial::one()]).collect();
        for context in contexts {
            let room = self.pass.room_beside(&context);
            let context = Polynomial::monomial(context);
            for Trade { monomial, alternatives } in &matched.trades {
                if self.pass.atoms.degree(monomial) > room {
                    continue;
                }
                // With one alternative the two sides are equal, so the share may have either sign.
                let is_exact = alternatives.len() == 1 && self.pass.may_be_negative(monomial);
                let whole = context.times(&Polynomial::monomial(monomial.clone()));
                for unfolded in alternatives.iter().map(|alternative| context.times(alternative)) {
                    if is_exact || unfolded.monomials().any(|paid| demands.contains(paid)) {
                        let share = self.pass.system.variable(is_exact);
                        view.add(&whole, &share);
                        view.add(&unfolded, &share.negated());
                    }
                }
            }
        }
    }

    /// The monomials by which a trade is worth multiplying: those of the worldview, without the fields.
    fn contexts(&self, view: &Worldview, fields: &[Variable], of_subject: &[AtomId]) -> BTreeSet<Monomial> {
        let mut contexts = BTreeSet::from([Monomial::one()]);
        if self.pass.degree > 1 {
            for monomial in view.monomials() {
                let context = monomial.without(|atom| self.pass.atoms[atom].mentions_any(fields));
                if context != *monomial || !context.atoms().any(|atom| of_subject.contains(&atom)) {
                    contexts.insert(context);
                }
            }
        }
        contexts
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check, check_net};

    #[test]
    fn each_cell_pays_for_one_step() {
        let source = "let rec len = function [] -> 0 | _ :: rest -> 1 + len rest";
        check(Metric::Stack, source, "len", "length(arg0)");
    }

    #[test]
    fn worldviews_trade_apart() {
        let source = "
            type tree = Leaf | Node of tree * tree
            let rec size t = match t with Leaf -> 0 | Node (l, r) -> size l + size r + 1";
        check(Metric::Stack, source, "size", "depth(t)");
    }

    #[test]
    fn one_worldview_splits_the_depth_between_the_subtrees() {
        let source = "
            type tree = Leaf | Node of tree * tree
            let rec path left t = match t with
              | Leaf -> ()
              | Node (l, r) -> Raml.tick 1.; path left (if left then l else r)
            let two_paths t = match t with Leaf -> () | Node (l, r) -> path true l; path false r
            let rec all t = match t with Leaf -> () | Node (l, r) -> Raml.tick 1.; all l; all r";
        check(Metric::Ticks, source, "two_paths", "2*depth(t)");
        check(Metric::Ticks, source, "all", "count(t)");
    }

    #[test]
    fn a_square_unfolds_into_a_length() {
        let source = "
            let rec once = function [] -> () | _ :: rest -> Raml.tick 1.; once rest
            let rec pairs l = match l with [] -> () | _ :: rest -> once rest; pairs rest";
        check(Metric::Ticks, source, "pairs", "1/2*length(l)^2 - 1/2*length(l)");
    }

    #[test]
    fn the_empty_case_allows_a_refund_for_each_cell() {
        let source = "let rec free l = match l with [] -> () | _ :: rest -> Raml.tick (-1.); free rest";
        check_net(source, "free", "-length(l)");
    }
}
