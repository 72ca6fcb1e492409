//! A demand on a call's result that the arguments cannot meet moves to the hidden parameter. So the bound names the
//! result where it is used, and not the mutable field or the recursion that it comes from.

use crate::analysis::algebra::Monomial;
use crate::analysis::summaries::Summary;
use crate::analysis::{Job, Stop};
use crate::measure::{Measure, Variable};
use crate::program::{Call, InstanceId};
use crate::rational::Rational;
use crate::solver::Expression;

/// A result that grows faster than this is named.
const HIGHEST_DEGREE: u32 = 2;

impl Job<'_> {
    /// The caller's hidden parameter, and its measure that stands for this one of the result. `None` if the result
    /// needs no name, as in every strict analysis.
    pub(in crate::analysis) fn named_result(
        &mut self,
        caller: InstanceId,
        call: &Call,
        measure: &Measure,
    ) -> Result<Option<(Variable, Measure)>, Stop> {
        let Some(relaxation) = self.relaxation() else { return Ok(None) };
        let find = || self.asking(&relaxation.sizing, |job| job.bounds_result(call.callee, measure));
        if relaxation.bounded_results.get((call.callee, measure.clone()), find)? {
            return Ok(None);
        }
        let hidden = self.instance(caller).arity as Variable - 1;
        Ok(Some((hidden, relaxation.relaxed.result_measure(caller, call.target, measure))))
    }

    fn bounds_result(&mut self, callee: InstanceId, measure: &Measure) -> Result<bool, Stop> {
        if self.is_too_large(self.group_of(callee)) {
            return Ok(false);
        }
        if measure.is_max() {
            if self.largest(callee, measure)?.is_some() {
                return Ok(true);
            }
            for sum in measure.above() {
                if !self.bounds_result(callee, &sum)? {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        let highest = if self.settings().metric.is_transient() { 1 } else { HIGHEST_DEGREE };
        for degree in measure.degree()..=highest.max(measure.degree()) {
            let summary = self.size(callee, std::slice::from_ref(measure), degree, false)?;
            if self.gives_potential(&summary)? {
                return Ok(true);
            }
            if summary.unknown_size.is_some() {
                break;
            }
        }
        Ok(false)
    }

    /// Whether a summary of one measure can put anything on it.
    fn gives_potential(&mut self, summary: &Summary) -> Result<bool, Stop> {
        let is_linear = |monomial: &Monomial| monomial.weight(|_| 1) == 1;
        let Some(given) = summary.gives.iter().find(|term| is_linear(&term.monomial)) else { return Ok(false) };
        let mut system = summary.system.clone();
        system.require(given.coefficient.minus(&Expression::constant(Rational::ONE)));
        Ok(self.least(&system, &summary.atoms, &[])?.is_some())
    }
}
