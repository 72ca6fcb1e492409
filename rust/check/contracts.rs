//! Finds the functions that each contract covers, and proves it of them.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use anyhow::{Context, Result};

use super::attributes::{Demand, Meaning, Written, written};
use super::{Analyze, exports, selected};
use crate::engine::{Annotated, Engine, Options};
use crate::formula::{Class, Formula};
use crate::frontend::Loaded;
use crate::ir::{Entry, Unit};
use crate::report::{Checked, Finding, FunctionReport, Location, Metric, Outcome, Report, Rule};

/// What one contract asks of one function.
struct Obligation<'a> {
    unit: &'a Arc<Loaded>,
    entry: usize,
    metric: Metric,
    demand: Demand,
    written: Written<'a>,
}

pub fn check(
    engine: &Engine,
    annotated: &[Annotated],
    options: &Options,
    analyze: Analyze,
    whole: Option<&Report>,
    checked: &mut Checked,
) -> Result<()> {
    let mut obligations = Vec::new();
    for Annotated { loaded: unit, interface } in annotated {
        let mut found = Vec::new();
        let mut contracts = Vec::new();
        for written in written(Some(unit), interface.as_ref()) {
            if let Meaning::Contract(metric) = written.meaning()? {
                contracts.push((written, metric));
            }
        }
        for &(written, metric) in &contracts {
            let narrower = contracts.iter().filter(|other| other.1 == metric && other.0.scope() > written.scope());
            let (entries, mut foreign) = covered(&written, &unit.unit);
            let nothing = entries.is_empty() && foreign.is_empty() && !written.attribute.owner.is_empty();
            foreign
                .retain(|name| selected(&options.only, name) && !narrower.clone().any(|other| other.0.encloses(name)));
            if !written.exempts()
                && (!foreign.is_empty() || nothing && selected(&options.only, &written.attribute.owner))
            {
                checked.contracts += 1;
                checked.faults.push(misplaced(&written, metric, &foreign));
            }
            for entry in entries {
                let demand = written.demand(Some(&unit.unit.entries[entry]))?;
                found.push(Obligation { unit, entry, metric, demand, written });
            }
        }
        obligations.extend(innermost(found));
    }
    obligations.retain(|obligation| selected(&options.only, &obligation.entry().name));

    for metric in Metric::ALL {
        let due: Vec<_> = obligations.iter().filter(|obligation| obligation.metric == metric).collect();
        let Some(degree) = due.iter().map(|obligation| obligation.degree().max(options.degree)).max() else { continue };
        let names: BTreeSet<_> = due.iter().map(|obligation| obligation.entry().name.clone()).collect();
        let narrowed = Options { metric, degree, only: names.into_iter().collect(), ..options.clone() };
        let fresh;
        let report = match whole.filter(|report| report.metric == metric && degree == options.degree) {
            Some(report) => report,
            None => {
                fresh = analyze(&narrowed)?;
                &fresh
            }
        };
        let functions: HashMap<_, _> =
            report.functions.iter().map(|function| ((&function.name, &function.location), function)).collect();
        for obligation in due {
            let (name, location) = (&obligation.entry().name, obligation.location());
            let function = functions.get(&(name, &location)).with_context(|| format!("`{name}` was not analysed"))?;
            checked.contracts += 1;
            if obligation.holds(engine, &narrowed, function)? {
                checked.proved += 1;
                checked.assumes.extend(function.assumes.iter().cloned());
            } else {
                checked.faults.push(obligation.fault(function));
            }
        }
    }
    checked.faults.sort_by(|left, right| left.location.cmp(&right.location));
    Ok(())
}

/// The entries that a contract covers, and the exported functions under it that are defined elsewhere.
fn covered<'a>(written: &Written<'a>, unit: &Unit) -> (BTreeSet<usize>, Vec<&'a str>) {
    let (mut entries, mut foreign) = (BTreeSet::new(), Vec::new());
    match written.interface {
        _ if !written.attribute.on_module => entries.extend(written.entry(unit)),
        None => entries.extend((0..unit.entries.len()).filter(|&entry| written.encloses(&unit.entries[entry].name))),
        Some(interface) => {
            for value in interface.values.iter().filter(|value| written.encloses(&value.name)) {
                // `M._` stands for a signature from another file, which may export anything that `M` defines.
                if let Some(module) =
                    value.name.strip_suffix('_').filter(|module| module.is_empty() || module.ends_with('.'))
                {
                    let inside = unit.entries.iter().filter(|entry| entry.name.starts_with(module));
                    entries.extend(inside.filter_map(|entry| exports::entry(unit, &entry.name)));
                    continue;
                }
                match exports::entry(unit, &value.name) {
                    Some(entry) => entries.extend([entry]),
                    None if value.parameters.is_empty() => {}
                    None => foreign.push(value.name.as_str()),
                }
            }
        }
    }
    (entries, foreign)
}

/// For each function and metric, keeps the contracts of the narrowest scope that has any.
fn innermost(mut obligations: Vec<Obligation>) -> Vec<Obligation> {
    let scope = |obligation: &Obligation| obligation.written.scope();
    let mut narrowest = HashMap::new();
    for obligation in &obligations {
        let known = narrowest.entry((obligation.entry, obligation.metric)).or_insert(0);
        *known = scope(obligation).max(*known);
    }
    obligations.retain(|obligation| {
        obligation.demand != Demand::Any && scope(obligation) == narrowest[&(obligation.entry, obligation.metric)]
    });
    obligations
}

/// Saves a proof where the claim only raises the bound's coefficients. Any other size has yet to be checked to exist.
fn termwise_within(bound: &Formula, claim: &Formula) -> bool {
    let bound = bound.loose();
    (&claim.loose() - &bound).terms.iter().all(|slack| {
        let known = slack.factors.is_empty() || bound.terms.iter().any(|term| term.factors == slack.factors);
        known && slack.coefficient.is_positive()
    })
}

fn misplaced(written: &Written, metric: Metric, foreign: &[&str]) -> Finding {
    let owner = &written.attribute.owner;
    let message = match foreign {
        [first, others @ ..] => format!(
            "This contract cannot be checked for `{first}`{}, which this file does not define with `let`. \
             Bind it with `let`, or exempt it with [@@{} \"any\"].",
            if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) },
            written.attribute.name,
        ),
        [] if written.attribute.on_module => {
            format!("This contract cannot be checked: `{owner}` defines no function with `let` in this file.")
        }
        [] => {
            "This contract cannot be checked: it must be on a function that the file defines with a top-level `let`, \
                  on its `val`, or on a module."
                .to_owned()
        }
    };
    Finding {
        rule: Rule::ContractMisplaced,
        metric,
        name: owner.clone(),
        location: written.location(),
        message,
        contract: None,
        function: None,
        allowed: None,
    }
}

impl Obligation<'_> {
    fn entry(&self) -> &Entry {
        &self.unit.unit.entries[self.entry]
    }

    fn location(&self) -> Location {
        self.unit.location_of(self.entry())
    }

    /// The degree that the search must reach.
    fn degree(&self) -> u32 {
        match &self.demand {
            Demand::Formula(formula) => formula.degree(),
            Demand::Class(Class::Quadratic) => 2,
            Demand::Class(Class::Cubic | Class::Polynomial) => 3,
            _ => 1,
        }
    }

    fn holds(&self, engine: &Engine, options: &Options, function: &FunctionReport) -> Result<bool> {
        let mut bounds =
            function.outcome.bound().into_iter().flat_map(|bound| bound.alternatives.iter().chain([&bound.peak]));
        match &self.demand {
            Demand::Any => Ok(true),
            Demand::Class(class) => Ok(bounds.any(|bound| bound.class() <= *class)),
            Demand::Formula(formula) if bounds.any(|bound| termwise_within(bound, formula)) => Ok(true),
            Demand::Formula(formula) => {
                let proved = engine.proves(options, self.unit, self.entry, formula);
                self.written.located(proved.with_context(|| format!("cannot read the contract of `{}`", function.name)))
            }
        }
    }

    fn fault(&self, function: &FunctionReport) -> Finding {
        let (asked, allowed) = match &self.demand {
            Demand::Formula(formula) => (formula.text(&function.parameters), Some(formula.class())),
            Demand::Class(class) => (class.to_string(), Some(*class)),
            Demand::Any => (String::new(), None),
        };
        let found = match &function.outcome {
            Outcome::Bounded(bound) => {
                format!("its best bound is {}: {}", bound.peak.class(), bound.peak.text(&function.parameters))
            }
            Outcome::Failed(_) => "it has no bound".to_owned(),
        };
        Finding {
            rule: Rule::ContractUnproved,
            metric: self.metric,
            name: function.name.clone(),
            location: function.location.clone(),
            message: format!("`{}` has the contract {} \"{asked}\", but {found}.", function.name, self.metric),
            contract: Some(self.written.location()),
            function: Some(function.clone()),
            allowed,
        }
    }
}
