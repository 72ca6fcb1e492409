//! The bound of one function, or the reason why it has none.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::formulas::bound_formula;
use crate::analysis::algebra::{Atom, Atoms, Polynomial};
use crate::analysis::summaries::Peak;
use crate::analysis::{Job, Mode, Stop};
use crate::formula::Formula;
use crate::outcome::{Assumption, Bound, Limit, Metric, Outcome};
use crate::program::InstanceId;
use crate::solver::Unproved;

impl Job<'_> {
    /// An error is a fault in the certificate that stands in for the solver.
    pub fn outcome(&mut self, root: InstanceId) -> Result<Outcome, Unproved> {
        let reason = match self.bound(root) {
            Ok(bound) => return Ok(Outcome::Bounded(bound)),
            Err(Stop::Unproved(fault)) => return Err(fault),
            Err(Stop::Failed(reason)) => reason,
            Err(Stop::Timeout) => self.instance(root).at_limit(Limit::Time(self.settings().timeout)),
            Err(Stop::Limit(limit)) => self.instance(root).at_limit(limit),
        };
        Ok(Outcome::Failed(Arc::unwrap_or_clone(reason)))
    }

    pub fn assumptions(&self, root: InstanceId) -> &BTreeSet<Assumption> {
        &self.group_of(root).assumes
    }

    fn bound(&mut self, root: InstanceId) -> Result<Bound, Stop> {
        let found = self.finite_peak(root)?;
        let lemmas = &found.lemmas;
        let peak = bound_formula(&lemmas.atoms, lemmas.best())?;

        let mut alternatives: Vec<Formula> = Vec::new();
        for lemma in lemmas.iter().skip(1) {
            let formula = bound_formula(&lemmas.atoms, lemma)?;
            if !peak.at_most(&formula) && !alternatives.iter().any(|earlier| earlier.at_most(&formula)) {
                alternatives.push(formula);
            }
        }

        let net = match self.settings().metric {
            Metric::Ticks => Some(self.net_formula(root, found.searched, &peak)?),
            Metric::Stack | Metric::StackNaive | Metric::Calls | Metric::Time | Metric::Heap => None,
        };
        Ok(Bound { peak, alternatives, net })
    }

    /// A lemma can hold for callers that pass no barred constructor, and still bound nothing for all arguments.
    pub(super) fn finite_peak(&mut self, root: InstanceId) -> Result<Arc<Peak>, Stop> {
        let peak = self.peak(root, self.mode_of(root))?;
        if let Some(constructor) = peak.lemmas.atoms.iter().find_map(Atom::barred) {
            return Err(Stop::Failed(self.instance(root).barred(constructor)));
        }
        Ok(peak)
    }

    /// A bound on the net cost. That is the peak, where no better one is known.
    pub(super) fn net_formula(&mut self, root: InstanceId, degree: u32, peak: &Formula) -> Result<Formula, Stop> {
        if self.mode_of(root) == Mode::Signed
            && let Some(net) = self.net(root, &[], degree, Mode::Signed)?
            && let Some(lemma) = self.best_lemma(&net.system, &net.atoms, &net.takes)?
        {
            return bound_formula(&net.atoms, &self.without_overstated_refunds(root, &net.atoms, &lemma));
        }
        Ok(peak.clone())
    }

    /// A size in a report can count more nodes than its measure does, so subtracting it would promise too much.
    fn without_overstated_refunds(&self, root: InstanceId, atoms: &Atoms, lemma: &Polynomial) -> Polynomial {
        let partly_measured = &self.analysis.program.partly_measured;
        let is_overstated = |id| match &atoms[id] {
            Atom::Of(parameter, measure) => {
                measure.ranges_over(&|family| partly_measured.has(root, *parameter, family))
            }
            _ => false,
        };
        let kept =
            lemma.terms().filter(|(monomial, amount)| !(amount.is_negative() && monomial.atoms().any(is_overstated)));
        kept.map(|(monomial, amount)| (monomial.clone(), amount.clone())).collect()
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::check_net;

    fn dropping(other: &str) -> String {
        format!(
            "type t = Leaf | Node of t | Other of {other}
            let rec drop = function Node t -> Raml.tick (-1.); drop t | Leaf | Other _ -> ()
            let rec all = function [] -> () | t :: rest -> Raml.tick (-1.); drop t; all rest
            let rec charge = function Node t -> Raml.tick 2.; Raml.tick (-1.); charge t | Leaf | Other _ -> ()"
        )
    }

    #[test]
    fn a_net_charge_subtracts_a_size_that_is_measured_whole() {
        check_net(&dropping("int array"), "drop", "-count(arg0)");
        check_net(&dropping("int array"), "all", "-length(arg0) - sum(count(arg0[*]))");
    }

    #[test]
    fn a_net_charge_subtracts_no_size_that_has_unmeasured_nodes() {
        for other in ["t array", "t ref", "t Lazy.t", "row and row = { cells : t list array }"] {
            check_net(&dropping(other), "drop", "0");
            check_net(&dropping(other), "all", "-length(arg0)");
            check_net(&dropping(other), "charge", "count(arg0)");
        }
    }

    #[test]
    fn nor_one_with_nodes_in_a_parameter() {
        let source = "type term = Atom | Scope of term noted | Named of int list noted
            and 'a noted = { it : 'a; note : term }
            let rec drop = function
              | Atom -> () | Scope s -> drop s.note | Named n -> Raml.tick (-1.); drop n.note";
        check_net(source, "drop", "0");
    }

    #[test]
    fn nor_that_of_a_polymorphic_variant_as_a_callee_sees_it() {
        let source = "type t = [ `Leaf | `Node of t * t ]
            let rec left = function `Leaf -> () | `Node (a, _) -> Raml.tick (-1.); left a
            let rec all : t -> unit = function `Leaf -> () | `Node (a, b) -> Raml.tick 1.; all a; all b
            let both x = all x; left x
            let two (x : t) y = left x; left y
            let pair ((x : t), y) = left x; left y
            let whole : t -> unit = left
            let rec free : t -> unit = function `Leaf -> () | `Node (a, b) -> Raml.tick (-1.); free a; free b";
        let nets = [
            ("left", "-count(arg0)"),
            ("free", "-count(arg0)"),
            ("both", "count(x)"),
            ("two", "-count(y)"),
            ("pair", "0"),
            ("whole", "0"),
        ];
        for (function, net) in nets {
            check_net(source, function, net);
        }
    }

    #[test]
    fn a_type_whose_argument_doubles_is_not_searched_to_the_end() {
        let source = "type 'a nest = Flat | Deep of 'a * ('a * 'a) nest  type t = Leaf | Node of t * t nest
            let rec drop = function Leaf -> () | Node (t, _) -> Raml.tick (-1.); drop t";
        check_net(source, "drop", "0");
    }

    #[test]
    fn a_refund_does_not_count_beside_a_model() {
        let source = "module M = Map.Make (Int)
            let merged a b = M.merge (fun _ x _ -> Raml.tick (-1.); x) a b
            let then_charged a b = ignore (merged a b); M.iter (fun _ _ -> Raml.tick 1.) a";
        check_net(source, "merged", "0");
        check_net(source, "then_charged", "count(a)");
    }
}
