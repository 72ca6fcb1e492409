//! Turns a function's causes into the sentences that lead down to the line that makes its cost grow.

use std::collections::HashSet;

use super::{Checked, Diagnostic, Evidence, Rule, hints};
use crate::formula::Class;
use crate::location::Location;
use crate::outcome::{Cause, CauseKind, FunctionReport, Metric, Outcome};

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
    /// An earlier fault has shown this step, and the steps below it are left out.
    pub repeats: bool,
}

impl Step {
    pub(super) fn new(depth: usize, sentence: String, location: Location) -> Self {
        Self { depth, sentence, location, repeats: false }
    }
}

impl Checked {
    /// The faults for people to read. One edit can make many functions worse, so nothing is explained twice.
    pub fn told(&self) -> impl Iterator<Item = (&Diagnostic, Chain)> {
        let (mut functions, mut steps, mut hints) = (HashSet::new(), HashSet::new(), HashSet::new());
        let news = move |fault: &&Diagnostic| {
            functions.insert((fault.metric, fault.location.clone())) || fault.rule != Rule::Worse
        };
        self.faults.iter().filter(news).map(move |fault| {
            let (mut chain, mut cut) = (fault.chain(), None);
            let mut subtrees = chain.subtrees().into_iter();
            chain.steps.retain_mut(|step| {
                let subtree = subtrees.next();
                if cut.is_some_and(|depth| step.depth > depth) {
                    return false;
                }
                step.repeats = !steps.insert((fault.metric, subtree));
                cut = step.repeats.then_some(step.depth);
                true
            });
            chain.hints.retain(|hint| hints.insert(*hint));
            (fault, chain)
        })
    }
}

impl Diagnostic {
    pub fn chain(&self) -> Chain {
        match &self.evidence {
            Evidence::None => Chain::default(),
            Evidence::Function(function) => Chain::of(function, self.metric, self.allowed),
            Evidence::Finding(finding) => finding.chain(),
        }
    }
}

impl Chain {
    /// For each step, its place and those of the steps below it. In a higher-order function these differ by caller.
    fn subtrees(&self) -> Vec<Vec<Location>> {
        let subtree = |(at, step): (usize, &Step)| {
            let below = self.steps[at + 1..].iter().take_while(|later| later.depth > step.depth);
            [step].into_iter().chain(below).map(|step| step.location.clone()).collect()
        };
        self.steps.iter().enumerate().map(subtree).collect()
    }

    /// Blames the callees above `allowed`, or else those of the highest class.
    pub fn of(function: &FunctionReport, metric: Metric, allowed: Option<Class>) -> Self {
        let mut builder = Builder { chain: Self::default(), metric, allowed };
        let caller = Caller { name: &function.name, class: function.outcome.class(), in_library: false };
        builder.descend(caller, &function.causes, 0);
        let mut chain = builder.chain;
        if let Outcome::Failed(reason) = &function.outcome {
            let depth = chain.steps.last().map_or(0, |last| last.depth + usize::from(last.location != reason.location));
            chain.steps.pop_if(|last| last.location == reason.location);
            let sentence = format!("Root cause: {}", reason.origin);
            chain.steps.push(Step::new(depth, sentence, reason.location.clone()));
            chain.hints.push(reason.origin.advice());
        }
        chain
    }
}

struct Builder {
    chain: Chain,
    metric: Metric,
    allowed: Option<Class>,
}

/// The function whose body holds some causes.
#[derive(Clone, Copy)]
struct Caller<'a> {
    name: &'a str,
    class: Option<Class>,
    /// Users cannot act on a hint about the inside of the standard library.
    in_library: bool,
}

/// The callee's name as users write it: `List.map` for `Stdlib.List.map`.
fn familiar(callee: &str) -> String {
    let (unit, path) = callee.split_at(callee.find('.').unwrap_or(0));
    let callee = unit.replace("__", ".") + path;
    let bare = ["Stdlib.", "Dune.exe."].iter().find_map(|prefix| callee.strip_prefix(prefix));
    bare.unwrap_or(&callee).to_owned()
}

/// An anonymous function is named after the one that holds it.
fn quoted(name: &str) -> String {
    match name.trim_end_matches(".fun") {
        holder if holder != name => format!("the `fun` in `{holder}`"),
        _ => format!("`{name}`"),
    }
}

fn is_call(cause: &Cause) -> bool {
    matches!(cause.kind, CauseKind::Call | CauseKind::Declared | CauseKind::Result)
}

impl Builder {
    fn descend(&mut self, caller: Caller, causes: &[Cause], depth: usize) {
        let rank = |class: Option<Class>| class.map_or(usize::MAX, |class| class as usize);
        let highest = causes.iter().filter(|cause| is_call(cause)).map(|cause| rank(cause.class)).max();
        let threshold = highest.unwrap_or(0).min(rank(self.allowed).saturating_add(1));
        for cause in causes.iter().filter(|cause| !is_call(cause) || rank(cause.class) >= threshold) {
            if self.chain.steps.len() >= MAX_STEPS {
                return;
            }
            let callee = familiar(&cause.callee);
            let sentence = self.sentence(caller.name, cause, &callee);
            self.chain.steps.push(Step::new(depth, sentence, cause.location.clone()));
            if let CauseKind::RecursionUnderHandler(handler) = &cause.kind {
                let sentence = "The `try` that keeps the frame alive".to_owned();
                self.chain.steps.push(Step::new(depth + 1, sentence, handler.clone()));
            }
            let in_library = cause.callee.starts_with("Stdlib");
            let shallow = caller.class == Some(Class::Depth);
            let hint = hints::for_cause(self.metric, cause, in_library.then_some(&callee), depth > 0, shallow);
            if let Some(hint) = hint.filter(|hint| {
                cause.kind != CauseKind::Result && !caller.in_library && !self.chain.hints.contains(hint)
            }) {
                self.chain.hints.push(hint);
            }
            let inside = if cause.kind == CauseKind::Loop {
                caller
            } else {
                Caller { name: &callee, class: cause.class, in_library }
            };
            self.descend(inside, &cause.causes, depth + 1);
        }
    }

    fn sentence(&self, caller: &str, cause: &Cause, callee: &str) -> String {
        let written = &cause.written;
        let same = |left: &str, right: &str| left.rsplit('.').next() == right.rsplit('.').next();
        let target = match written.as_str() {
            _ if !is_call(cause) && same(caller, callee) && same(written, callee) => "itself".to_owned(),
            "" => quoted(callee),
            _ if callee.is_empty() || same(written, callee) => format!("`{written}`"),
            _ => format!("`{written}` (here {})", quoted(callee)),
        };
        let again = if target == "itself" { "calls" } else { "recurses through" };
        let class = cause.class.map_or("has no bound".to_owned(), |class| match class {
            Class::Depth => "grows with depth".to_owned(),
            _ => format!("is {class}"),
        });
        let predicate = match cause.kind {
            CauseKind::Call => format!("calls {target}, which {class}"),
            CauseKind::Declared => format!("calls {target}, whose declared cost {class}"),
            CauseKind::Result => format!("uses the result of {target}"),
            CauseKind::Loop => "loops".to_owned(),
            CauseKind::Recursion if self.metric == Metric::Stack => format!("{again} {target}, and the frames pile up"),
            CauseKind::Recursion => format!("{again} {target}"),
            CauseKind::RecursionUnderHandler(_) => {
                format!("{again} {target} under a `try`, so this is not a tail call")
            }
        };
        let subject = quoted(caller);
        format!("{} {predicate}", subject.strip_prefix("the ").map_or(subject.clone(), |rest| format!("The {rest}")))
    }
}
