//! Proves each contract of the functions that it covers.

use std::collections::HashMap;

use anyhow::{Context, Result};

use super::Checker;
use super::attributes::Demand;
use super::obligations::{Obligation, obligations, unseen};
use crate::engine::{Engine, Options, Subject};
use crate::formula::{Class, Formula};
use crate::outcome::{FunctionReport, MOST_FRAMES, Metric};
use crate::report::{Checked, Diagnostic, Refusal};

impl Checker<'_> {
    pub(super) fn contracts(&self, checked: &mut Checked) -> Result<()> {
        let mut all = Vec::new();
        for annotated in self.annotated {
            all.extend(obligations(annotated, &self.options.only, &mut checked.faults)?);
        }
        if self.options.only.is_empty() {
            for (mention, metric) in unseen(&self.engine.loader().mentions(&self.engine.inputs.paths)?, self.annotated)
            {
                let location = mention.location.clone();
                match mention.is_optional {
                    true => checked.not_built.push(location),
                    false => checked.faults.push(Diagnostic::refused(&Refusal::NotCompiled, metric, "", location)),
                }
            }
        }
        checked.contracts = checked.faults.len() + all.len();

        for metric in Metric::ALL {
            let due: Vec<_> = all.iter().filter(|obligation| obligation.metric == metric).collect();
            let Some(degree) = due.iter().map(|obligation| obligation.degree()).max() else { continue };
            let options = Options { metric, degree: degree.max(self.options.degree), ..self.options.clone() };
            let groups: Vec<_> = due.chunk_by(|left, right| left.subject == right.subject).collect();
            let subjects: Vec<_> = groups.iter().map(|group| group[0].subject).collect();
            for (group, function) in groups.iter().zip(self.reports(&options, &subjects)?) {
                for obligation in *group {
                    if obligation.holds(self.engine, &options, &function)? {
                        checked.proved += 1;
                        checked.assumes.extend(function.assumed());
                    } else {
                        checked.faults.push(obligation.fault(&function));
                    }
                }
            }
        }
        checked.faults.sort_by(|left, right| left.location.cmp(&right.location));
        Ok(())
    }

    /// From the whole report, if that has them all.
    fn reports(&self, options: &Options, subjects: &[Subject]) -> Result<Vec<FunctionReport>> {
        let whole = self.whole.filter(|whole| whole.metric == options.metric && options.degree == self.options.degree);
        let mut listed: HashMap<_, Option<&FunctionReport>> = HashMap::new();
        for function in whole.iter().flat_map(|whole| &whole.functions) {
            // Generated code can put two functions of one name at one place.
            listed
                .entry((&function.source, &function.name, function.location.clone()))
                .and_modify(|twice| *twice = None)
                .or_insert(Some(function));
        }
        let known = |subject: &Subject| {
            let (loaded, entry) = (subject.loaded, subject.entry());
            listed.get(&(&loaded.unit.source, &entry.name, loaded.location_of(entry))).copied().flatten().cloned()
        };
        subjects.iter().map(known).collect::<Option<_>>().map_or_else(|| (self.analyze)(options, subjects), Ok)
    }
}

/// Saves a proof where the claim only raises the bound's coefficients. Any other size has yet to be checked to exist.
fn termwise_within(bound: &Formula, claim: &Formula) -> bool {
    let bound = bound.loose();
    (&claim.loose() - &bound).terms.iter().all(|slack| {
        let known = slack.factors.is_empty() || bound.terms.iter().any(|term| term.factors == slack.factors);
        known && slack.coefficient.is_positive()
    })
}

impl Obligation<'_> {
    /// The degree that the search must reach.
    fn degree(&self) -> u32 {
        match &self.demand {
            Demand::Formula(formula) => formula.degree(),
            Demand::Class(Class::Quadratic) => 2,
            Demand::Class(Class::Cubic | Class::Polynomial) => 3,
            Demand::Class(Class::Constant | Class::Depth | Class::Linear) | Demand::Any => 1,
        }
    }

    fn holds(&self, engine: &Engine, options: &Options, function: &FunctionReport) -> Result<bool> {
        let mut bounds =
            function.outcome.bound().into_iter().flat_map(|bound| bound.alternatives.iter().chain([&bound.peak]));
        match &self.demand {
            Demand::Any => Ok(true),
            Demand::Class(Class::Constant) if self.metric.is_transient() => {
                let most = Formula::constant(MOST_FRAMES.into());
                Ok(bounds.any(|bound| bound.class() == Class::Constant && bound.without_logs().at_most(&most)))
            }
            Demand::Class(class) => Ok(bounds.any(|bound| bound.class() <= *class)),
            Demand::Formula(formula) if bounds.any(|bound| termwise_within(bound, formula)) => Ok(true),
            Demand::Formula(formula) => {
                let proved = engine.proves(options, self.subject, formula);
                self.written.located(proved.with_context(|| format!("cannot read the contract of `{}`", function.name)))
            }
        }
    }

    fn fault(&self, function: &FunctionReport) -> Diagnostic {
        let (asked, allowed) = match &self.demand {
            Demand::Formula(formula) => (formula.text(&function.parameters), Some(formula.class())),
            Demand::Class(class) => (class.to_string(), Some(*class)),
            Demand::Any => (String::new(), None),
        };
        Diagnostic::unproved(function, self.metric, &asked, allowed, self.written.location())
    }
}
