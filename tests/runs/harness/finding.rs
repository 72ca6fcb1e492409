//! What a check has to say of one function.

use std::fmt;

use super::tool::Entry;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Check {
    /// The report has the function, with all its parameters.
    Listing,
    /// Runs on small inputs stay within the bound.
    Measurement,
    /// Runs on large inputs fit in the stack that a constant bound claims.
    SmallStack,
    /// They fit in the usual stack, if `check` proves the contract `"constant"`.
    Contract,
}

/// How one function's bound, under one metric, fared.
pub struct Finding {
    pub check: Check,
    pub name: String,
    pub line: u32,
    pub metric: String,
    pub bound: String,
    pub assumes: Vec<String>,
    /// 0 if no arguments could be made.
    pub inputs: usize,
    /// Under `heap` and `ticks`, only the runs that end.
    pub runs: usize,
    /// The best ratio of measured to bound, on large inputs where the bound is positive.
    pub tightness: Option<f64>,
    pub violation: Option<String>,
}

impl Finding {
    pub fn new(check: Check, metric: &str, entry: &Entry) -> Self {
        Self {
            check,
            name: entry.name.clone(),
            line: entry.line,
            metric: metric.to_owned(),
            bound: entry.peak.iter().map(|peak| peak.text.clone()).collect(),
            assumes: entry.assumes.clone(),
            inputs: 0,
            runs: 0,
            tightness: None,
            violation: None,
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let tightness = self.tightness.map_or("-".to_owned(), |ratio| format!("{ratio:.2}"));
        write!(
            out,
            "{:<11} {:<28} {:>4} runs  tightness {tightness:<5} {}",
            self.metric, self.name, self.runs, self.bound
        )?;
        self.violation.iter().try_for_each(|violation| write!(out, "\n  VIOLATED ({:?}): {violation}", self.check))
    }
}
