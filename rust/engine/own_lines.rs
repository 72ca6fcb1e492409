//! Finds the line that a user can change, where the reason for no bound lies inside a library.
//!
//! It depends on which files are inputs, so it is never cached.

use std::collections::HashSet;

use super::Engine;
use crate::outcome::{FunctionReport, OwnLine};

impl Engine {
    /// Without `is_whole`, the reports need not show every input, so those that have been read are asked too.
    pub(super) fn with_own_lines(&self, mut functions: Vec<FunctionReport>, is_whole: bool) -> Vec<FunctionReport> {
        let reported = functions.iter().flat_map(|function| [function.location.file.clone(), function.source.clone()]);
        let mut own: HashSet<String> = reported.collect();
        for loaded in self.files.iter().filter(|_| !is_whole).filter_map(|file| file.unit.get()) {
            own.extend(loaded.unit.entries.iter().map(|entry| loaded.location_of(entry).file));
            own.insert(loaded.unit.source.clone());
        }
        for function in &mut functions {
            function.own_line = own_line(function, &own);
        }
        functions
    }
}

fn own_line(function: &FunctionReport, own: &HashSet<String>) -> Option<OwnLine> {
    function.outcome.unknown().filter(|reason| !own.contains(&reason.location.file))?;
    let chain = std::iter::successors(function.causes.first(), |cause| cause.causes.first());
    Some(match chain.filter(|cause| own.contains(&cause.location.file)).last() {
        Some(cause) => OwnLine { location: cause.location.clone(), callee: Some(cause.written.clone()) },
        None => OwnLine { location: function.location.clone(), callee: None },
    })
}
