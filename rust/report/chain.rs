//! Turns a function's causes into the sentences that lead down to the line that makes its cost grow.

use super::{Cause, CauseKind, Finding, FunctionReport, Location, Metric, Outcome, hints};
use crate::formula::Class;

/// A chain with more steps than this no longer explains anything.
const MAX_STEPS: usize = 24;

#[derive(Default)]
pub struct Chain {
    pub steps: Vec<Step>,
    /// Well-known repairs.
    pub hints: Vec<&'static str>,
}

pub struct Step {
    /// How many calls lie between the function and this step.
    pub depth: usize,
    pub sentence: String,
    pub location: Location,
}

impl Finding {
    pub fn chain(&self) -> Chain {
        self.function.as_ref().map(|function| Chain::of(function, self.metric, self.allowed)).unwrap_or_default()
    }
}

impl Chain {
    /// Blames the callees above `allowed`, or else those of the highest class.
    pub fn of(function: &FunctionReport, metric: Metric, allowed: Option<Class>) -> Self {
        let mut builder = Builder { chain: Self::default(), metric, allowed };
        builder.descend(&function.name, &function.causes, 0, false);
        let mut chain = builder.chain;
        if let Outcome::Failed(reason) = &function.outcome {
            let depth = chain.steps.last().map_or(0, |last| last.depth + usize::from(last.location != reason.location));
            chain.steps.pop_if(|last| last.location == reason.location);
            let sentence = format!("Root cause: {}", reason.message);
            chain.steps.push(Step { depth, sentence, location: reason.location.clone() });
            chain.hints.extend(hints::for_reason(reason.kind));
        }
        chain
    }
}

struct Builder {
    chain: Chain,
    metric: Metric,
    allowed: Option<Class>,
}

/// The callee's name as users write it: `List.map` for `Stdlib.List.map`.
pub fn familiar(callee: &str) -> String {
    let callee = callee.replace("__", ".");
    let bare = ["Stdlib.", "Dune.exe."].iter().find_map(|prefix| callee.strip_prefix(prefix));
    bare.unwrap_or(&callee).to_owned()
}

fn is_call(cause: &Cause) -> bool {
    matches!(cause.kind, CauseKind::Call | CauseKind::Declared)
}

impl Builder {
    /// Inside the standard library, users cannot act on a hint.
    fn descend(&mut self, caller: &str, causes: &[Cause], depth: usize, in_library: bool) {
        let rank = |class: Option<Class>| class.map_or(usize::MAX, |class| class as usize);
        let highest = causes.iter().filter(|cause| is_call(cause)).map(|cause| rank(cause.class)).max();
        let threshold = highest.unwrap_or(0).min(rank(self.allowed).saturating_add(1));
        for cause in causes.iter().filter(|cause| !is_call(cause) || rank(cause.class) >= threshold) {
            if self.chain.steps.len() >= MAX_STEPS {
                return;
            }
            let callee = familiar(&cause.callee);
            let sentence = self.sentence(caller, cause, &callee);
            self.chain.steps.push(Step { depth, sentence, location: cause.location.clone() });
            if let CauseKind::RecursionUnderHandler(span) = cause.kind {
                let sentence = "The `try` that keeps the frame alive".to_owned();
                let location = Location { file: cause.location.file.clone(), span };
                self.chain.steps.push(Step { depth: depth + 1, sentence, location });
            }
            let library = cause.callee.starts_with("Stdlib");
            let hint = hints::for_cause(self.metric, cause, library.then_some(&callee), depth > 0);
            if let Some(hint) = hint.filter(|hint| !in_library && !self.chain.hints.contains(hint)) {
                self.chain.hints.push(hint);
            }
            let descended = if cause.kind == CauseKind::Loop { caller } else { &callee };
            let library = if cause.kind == CauseKind::Loop { in_library } else { library };
            self.descend(descended, &cause.causes, depth + 1, library);
        }
    }

    fn sentence(&self, caller: &str, cause: &Cause, callee: &str) -> String {
        let written = &cause.written;
        let last = |name: &str| name.rsplit('.').next().map(str::to_owned);
        let target = match written.as_str() {
            "" => format!("`{callee}`"),
            _ if callee.is_empty() || last(written) == last(callee) => format!("`{written}`"),
            _ => format!("`{written}` (here `{callee}`)"),
        };
        let class = cause.class.map_or("has no bound".to_owned(), |class| match class {
            Class::Depth => "grows with depth".to_owned(),
            _ => format!("is {class}"),
        });
        match cause.kind {
            CauseKind::Call => format!("`{caller}` calls {target}, which {class}"),
            CauseKind::Declared => format!("`{caller}` calls {target}, whose declared cost {class}"),
            CauseKind::Loop => format!("`{caller}` loops"),
            CauseKind::Recursion if self.metric == Metric::Stack => {
                format!("`{caller}` recurses through {target}, and frames pile up on the way")
            }
            CauseKind::Recursion => format!("`{caller}` recurses through {target}"),
            CauseKind::RecursionUnderHandler(_) => {
                format!("`{caller}` recurses through {target} under a `try`, so this is not a tail call")
            }
        }
    }
}
