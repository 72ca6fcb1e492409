//! A call. The callee is never walked again: its summaries stand for it, or its hypothesis if the call is recursive.
//!
//! Each worldview must get rid of what it demands of the result, and pay the call's net cost. One new worldview pays
//! the call's peak. For the stack, where the net cost is 0:
//!
//! ```text
//!                            { 1 + length(a) + length(b), 1 + length(a) }
//! let c = append a b in      { 1 + length(c) }
//! 1 + len c
//! ```
//!
//! The first worldview uses the size summary `length(append a b) ≤ length(a) + length(b)`, and tunnels through the
//! call. The second pays the peak of `append`, and a frame for the call itself.
//!
//! | File | Part of the rule |
//! | --- | --- |
//! | [`maxima`] | Demands on max measures of the result |
//! | [`sums`] | Demands on sum measures of the result |
//! | [`cost`] | The net cost and the peak |
//! | [`translate`] | The callee's annotations in the caller's terms |

mod cost;
mod maxima;
mod sums;
mod translate;

use std::rc::Rc;

use translate::Annotation;

use super::walk::Walk;
use crate::analysis::Stop;
use crate::analysis::algebra::{Unfolding, Worldviews};
use crate::ir::Span;
use crate::measure::Measure;
use crate::program::Call;

/// One call, while its rule is applied.
struct Invocation<'c> {
    call: &'c Call,
    span: Span,
    recursive: bool,
    /// Whether any worldview mentions the result.
    result_matters: bool,
    /// The sum measures of the result that any worldview demands.
    demanded: Vec<Measure>,
    /// Those that were translated so far, for the next worldview that uses one.
    annotations: Vec<Rc<Annotation>>,
    /// A fresh atom stands for each joint max that the annotations take, until the end of the rule.
    joints: Vec<Unfolding>,
}

impl Walk<'_, '_, '_> {
    pub fn call(&mut self, mut views: Worldviews, call: &Call, span: Span) -> Result<Worldviews, Stop> {
        let mode = self.mode.filter(|_| !call.free);
        let result_matters = views.iter().any(|view| self.mentions(view, call.target));
        if mode.is_none() && !result_matters {
            return Ok(views);
        }
        let mut invocation = Invocation {
            call,
            span,
            recursive: self.pass.job.group_of(call.callee).id == self.pass.discovery.group,
            result_matters,
            demanded: Vec::new(),
            annotations: Vec::new(),
            joints: Vec::new(),
        };

        if result_matters {
            self.isolate(&mut views, call.target);
            self.name_unbounded_measures(&mut views, call)?;
            self.bound_max_measures(&mut views, &mut invocation)?;
            self.bound_powers_linearly(&mut views, &mut invocation)?;
            invocation.demanded = self.measures_of_result(&views, call);
        }
        // These are read before the net cost puts its potential on the result.
        let demands: Vec<_> = views.iter().map(|view| self.demands_on_result(view, call)).collect();

        let added = match mode {
            Some(mode) => self.pay(&mut views, &mut invocation, mode)?,
            // A size summary says nothing of a call that does not return.
            None => self.on_raise(),
        };
        for (view, demands) in views.iter_mut().zip(demands) {
            for (context, monomials) in demands {
                self.bound_sum_measures(view, &mut invocation, &context, &monomials)?;
            }
        }
        views.extend(added);

        // A hypothesis gives potential on the result whether or not any was asked for.
        if result_matters || invocation.recursive {
            for view in &mut views {
                self.forget(view, &[call.target]);
            }
        }
        if invocation.joints.is_empty() { Ok(views) } else { self.superpose(views, &invocation.joints) }
    }

    /// In a partial bound, the demands that no summary can meet move to the hidden parameter.
    fn name_unbounded_measures(&mut self, views: &mut Worldviews, call: &Call) -> Result<(), Stop> {
        for atom in self.atoms_of(views, &[call.target]) {
            if let Some(measure) = self.pass.atoms[atom].measure_of(call.target)
                && let Some((hidden, named)) = self.pass.job.named_result(self.member, call, &measure)?
            {
                let larger = self.measured(hidden, &named);
                self.replace(views, atom, &[larger]);
            }
        }
        Ok(())
    }

    fn measures_of_result(&self, views: &Worldviews, call: &Call) -> Vec<Measure> {
        let atoms = self.atoms_of(views, &[call.target]).into_iter();
        let mut measures: Vec<_> = atoms.filter_map(|atom| self.pass.atoms[atom].measure_of(call.target)).collect();
        measures.sort();
        measures
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Metric, check};

    #[test]
    fn a_demand_on_the_result_tunnels_through_the_peak() {
        let source = "
            let rec append a b = match a with [] -> b | x :: rest -> x :: append rest b
            let rec len = function [] -> 0 | _ :: rest -> 1 + len rest
            let total a b = let c = append a b in 1 + len c";
        check(Metric::Stack, source, "total", "length(a) + length(b) + 1");
    }
}
