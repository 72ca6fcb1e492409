//! Matches a report's entries with the functions that the compiler sees.

use anyhow::{Context, Result};

use super::finding::{Check, Finding};
use super::signature::{Function, Role, Signature};
use super::tool::{Entry, Report};

pub fn position(signature: &Signature, entry: &Entry) -> Result<usize> {
    let name = entry.name.trim_end_matches([' ', ')']);
    let is_path = |prefix: &str| prefix.is_empty() || prefix.ends_with(['.', '(', ' ']);
    let same = |function: &Function| {
        function.role != Role::Functor
            && function.line == entry.line
            && name.strip_suffix(&function.name).is_some_and(is_path)
    };
    signature.functions.iter().position(same).with_context(|| format!("no {name} on line {}", entry.line))
}

/// The functions that a report omits, or bounds without their last arguments.
pub fn faults(signature: &Signature, reports: &[Report]) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    for report in reports {
        let mut fault = |entry: &Entry, message: String| {
            findings.push(Finding { violation: Some(message), ..Finding::new(Check::Listing, &report.metric, entry) });
        };
        let mut omitted: Vec<_> = signature.functions.iter().map(|function| function.role == Role::Top).collect();
        for entry in &report.functions {
            let index = position(signature, entry)?;
            omitted[index] = false;
            let (listed, arrows) = (entry.parameters.len(), signature.functions[index].parameters.len());
            if entry.peak.is_some() && listed < arrows {
                fault(entry, format!("the report lists {listed} parameters, but the type has {arrows} arrows"));
            }
        }
        for (function, _) in signature.functions.iter().zip(omitted).filter(|(_, omitted)| *omitted) {
            let entry = Entry { name: function.name.clone(), line: function.line, ..Entry::default() };
            fault(&entry, "the report omits this function".to_owned());
        }
    }
    Ok(findings)
}
