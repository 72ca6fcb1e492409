//! One thing to say about one place, in a form that every format can show.

use super::Rule;
use super::brief::{brief, brief_state};
use crate::formula::Class;
use crate::location::{Location, Range};
use crate::outcome::growth::{Finding, Idle};
use crate::outcome::{FunctionReport, MOST_FRAMES, Metric, Outcome};

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub rule: Rule,
    pub metric: Metric,
    pub name: String,
    pub location: Location,
    pub message: String,
    /// Where the contract stands.
    pub contract: Option<Location>,
    pub evidence: Evidence,
    /// The class that would have passed. Every callee above it is to blame.
    pub allowed: Option<Class>,
}

/// What explains a diagnostic.
#[derive(Clone, Debug)]
pub enum Evidence {
    None,
    Function(Box<FunctionReport>),
    Finding(Box<Finding>),
}

/// Why a contract cannot be checked.
pub enum Refusal<'a> {
    /// It covers functions that the file exports and does not define.
    Foreign {
        attribute: &'a str,
        first: &'a str,
        others: usize,
    },
    EmptyModule(&'a str),
    NoFunction,
    /// It stands in a source, and in nothing that was read.
    NotCompiled,
}

impl Diagnostic {
    fn plain(rule: Rule, metric: Metric, name: &str, location: Location, message: String) -> Self {
        Self {
            rule,
            metric,
            name: name.to_owned(),
            location,
            message,
            contract: None,
            evidence: Evidence::None,
            allowed: None,
        }
    }

    /// One that the function's causes explain.
    pub fn about(function: &FunctionReport, rule: Rule, metric: Metric, message: String) -> Self {
        Self {
            evidence: Evidence::Function(Box::new(function.clone())),
            ..Self::plain(rule, metric, &function.name, function.location.clone(), message)
        }
    }

    pub fn of(finding: &Finding) -> Self {
        let (rule, location) = (Rule::Finding(finding.pattern), finding.location.clone());
        let plain = Self::plain(rule, finding.pattern.metric(), &finding.function, location, finding.message());
        Self { evidence: Evidence::Finding(Box::new(finding.clone())), ..plain }
    }

    pub fn idle(idle: &Idle) -> Self {
        Self::plain(Rule::Idle, Metric::Stack, "", idle.location.clone(), idle.message())
    }

    pub fn finding(&self) -> Option<&Finding> {
        if let Evidence::Finding(finding) = &self.evidence { Some(finding) } else { None }
    }

    pub fn refused(refusal: &Refusal, metric: Metric, owner: &str, location: Location) -> Self {
        let why = match refusal {
            Refusal::Foreign { attribute, first, others } => format!(
                " for `{first}`{}, which this file does not define with `let`. Bind it with `let`, or exempt it with [@@{attribute} \"any\"].",
                if *others == 0 { String::new() } else { format!(" and {others} more") },
            ),
            Refusal::EmptyModule(module) => format!(": `{module}` defines no function with `let` in this file."),
            Refusal::NoFunction => {
                ": it must be on a function that the file defines with a top-level `let`, on its `val`, or on a module."
                    .to_owned()
            }
            Refusal::NotCompiled => {
                ": no compiled implementation holds it. An interface needs its .ml file, the build must take the \
                file and keep `bin_annot` on, and a contract in a module type goes on the module that has that type."
                    .to_owned()
            }
        };
        Self::plain(Rule::ContractMisplaced, metric, owner, location, format!("This contract cannot be checked{why}"))
    }

    pub fn unproved(
        function: &FunctionReport,
        metric: Metric,
        asked: &str,
        allowed: Option<Class>,
        contract: Location,
    ) -> Self {
        let found = match &function.outcome {
            Outcome::Bounded(bound) => {
                let (class, formula) = (bound.peak.class(), brief(&bound.peak, &function.parameters));
                match class == Class::Constant && asked == class.name() {
                    true => format!("that allows {MOST_FRAMES} frames, and its best bound is {formula}"),
                    false => format!("its best bound is {class}: {formula}"),
                }
            }
            Outcome::Failed(_) => "it has no bound".to_owned(),
        };
        let message = format!("`{}` has the contract {metric} \"{asked}\", but {found}.", function.name);
        Self { contract: Some(contract), allowed, ..Self::about(function, Rule::ContractUnproved, metric, message) }
    }

    /// `name` tells shadowed functions apart.
    pub fn worse(
        function: &FunctionReport,
        metric: Metric,
        name: &str,
        (before, after): (&str, &str),
        allowed: Option<Class>,
    ) -> Self {
        let (before, after) = (brief_state(before), brief_state(after));
        let message = format!("`{name}` got worse under {metric}: it was {before}, and is now {after}.");
        Self { name: name.to_owned(), allowed, ..Self::about(function, Rule::Worse, metric, message) }
    }

    pub fn outdated(metric: Metric, baseline: String) -> Self {
        let location = Location { file: baseline, range: Range::in_line(1, 0..0) };
        Self::plain(Rule::BaselineDiffers, metric, "", location, "The baseline is out of date.".to_owned())
    }
}
