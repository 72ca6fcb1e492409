//! Checks a certificate against today's code: with its witnesses, or with the solver if another build wrote them and
//! they no longer fit.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};

use super::identity::{Found, Identities};
use super::{Certificate, Claim, read, this_build};
use crate::engine::{Engine, Inputs, Options, SolverChoice, Subject};
use crate::formula::Formula;
use crate::ir::Role;
use crate::outcome::{FunctionReport, Metric, Outcome};
use crate::solver::{Oracle, Unproved};

/// Verifying seldom solves anything, so this only guards against a hang.
const TIME_FOR_EACH: Duration = Duration::from_secs(600);

pub struct Verdict {
    pub checked: usize,
    pub faults: Vec<String>,
    /// What holds, but not quite as the certificate says it.
    pub notes: Vec<String>,
    /// How many claims the solver had to prove again.
    pub solved_again: usize,
    /// What a new certificate would be made from.
    pub metric: Metric,
    pub inputs: Inputs,
}

struct Verifier<'a> {
    engine: &'a Engine,
    options: Options,
    /// Whether another build wrote the certificate.
    is_foreign: bool,
    verdict: Verdict,
}

impl Claim {
    fn says(&self, what: &str) -> String {
        format!("{}:{}: `{}`: {what}", self.file, self.line, self.name)
    }
}

/// A claim may be above what is proved, term by term.
fn covers(claimed: &Formula, proved: &Formula) -> bool {
    (claimed - proved).terms.iter().all(|term| term.coefficient.is_positive())
}

pub fn verify(path: &Path, jobs: usize) -> Result<Verdict> {
    let Certificate { metric, degree, worldviews, mut inputs, functions, witnesses, written_by, .. } =
        read(path).with_context(|| format!("{} is not a certificate that can be read", path.display()))?;
    // A certificate may have moved together with its inputs.
    let beside = |input: &PathBuf| Some(path.parent()?.join(input)).filter(|moved| !input.exists() && moved.exists());
    for input in [&mut inputs.paths, &mut inputs.include, &mut inputs.assume].into_iter().flatten() {
        *input = beside(input).unwrap_or_else(|| input.clone());
    }
    let engine = Engine::open(&inputs, jobs, None)?;
    let mut verifier = Verifier {
        engine: &engine,
        options: Options {
            metric,
            degree,
            worldviews,
            timeout: TIME_FOR_EACH,
            solver: SolverChoice::default(),
            only: Vec::new(),
            partial: false,
        },
        is_foreign: written_by.is_none() || written_by != this_build(),
        verdict: Verdict {
            checked: functions.len(),
            faults: Vec::new(),
            notes: Vec::new(),
            solved_again: 0,
            metric,
            inputs,
        },
    };
    let located = verifier.locate(&functions)?;
    verifier.replay(&located, &Oracle::Replay(witnesses));
    Ok(verifier.verdict)
}

impl<'a> Verifier<'a> {
    /// The function of each claim, unless that is gone or has changed.
    fn locate<'c>(&mut self, claims: &'c [Claim]) -> Result<Vec<(&'c Claim, Subject<'a>)>> {
        let (mut identities, mut located, mut shadows) = (Identities::of(self.engine)?, Vec::new(), Vec::new());
        for claim in claims {
            let Some(Found { subject, shadow }) = identities.find(claim) else {
                self.verdict.faults.push(claim.says("is no longer in the source"));
                continue;
            };
            if claim.source.as_ref().zip(identities.digest(subject)).is_some_and(|(then, now)| *then != now) {
                self.verdict.faults.push(claim.says("its source has changed, or another function now shadows it"));
                continue;
            }
            if claim.exported == Some(true) && !subject.is_exported() {
                self.verdict.faults.push(claim.says("its name now means another function"));
                continue;
            }
            located.push((claim, subject));
            shadows.extend(shadow.map(|shadow| (claim, shadow)));
        }
        shadows.retain(|(_, shadow)| !located.iter().any(|(_, certified)| certified == shadow));
        self.judge_shadows(&shadows);
        Ok(located)
    }

    /// A certificate without `shadowed_by` does not say whether a shadow is new. But one with a bound would have had a
    /// claim of its own, so it is new, and must be no worse.
    fn judge_shadows(&mut self, shadows: &[(&Claim, Subject)]) {
        for (&(claim, shadow), derived) in shadows.iter().zip(self.run(shadows, &Oracle::Solve(self.options.solver))) {
            let line = shadow.loaded.location_of(shadow.entry()).range.line;
            match derived.ok().filter(|derived| derived.outcome.bound().is_some()) {
                Some(derived) if self.shortfall(claim, shadow, &derived, true).is_none() => {}
                // Only a function that `let` binds gets a claim, so another kind may always have been there.
                Some(_) if shadow.entry().role != Role::Listed => self
                    .verdict
                    .notes
                    .push(claim.says(&format!("a worse function is included in its place, at line {line}"))),
                Some(_) => {
                    self.verdict.faults.push(claim.says(&format!("a worse function now shadows it, at line {line}")))
                }
                None => {
                    self.verdict.notes.push(claim.says(&format!("a function with no bound shadows it, at line {line}")))
                }
            }
        }
    }

    fn run(&self, claims: &[(&Claim, Subject)], oracle: &Oracle) -> Vec<Result<FunctionReport, Unproved>> {
        let subjects: Vec<_> = claims.iter().map(|(_, subject)| *subject).collect();
        self.engine.run(&self.options, &subjects, oracle, &|_, _| ())
    }

    fn replay(&mut self, claims: &[(&Claim, Subject)], oracle: &Oracle) {
        let is_solving = matches!(oracle, Oracle::Solve(_));
        let mut unfit = Vec::new();
        for (&(claim, subject), derived) in claims.iter().zip(self.run(claims, oracle)) {
            let fault = match &derived {
                Ok(derived) => {
                    self.shortfall(claim, subject, derived, is_solving).or_else(|| self.unstated(claim, derived))
                }
                Err(unproved) => Some(unproved.to_string()),
            };
            // A witness that is wrong for its own question has been tampered with.
            let may_be_outdated = self.is_foreign && !is_solving && matches!(derived, Ok(_) | Err(Unproved::Missing));
            match fault {
                Some(_) if may_be_outdated => unfit.push((claim, subject)),
                Some(fault) => self.verdict.faults.push(claim.says(&fault)),
                None => self.verdict.solved_again += usize::from(is_solving),
            }
        }
        if !unfit.is_empty() {
            self.replay(&unfit, &Oracle::Solve(self.options.solver));
        }
    }

    /// What keeps the claim from following from what was derived.
    fn shortfall(&self, claim: &Claim, subject: Subject, derived: &FunctionReport, may_solve: bool) -> Option<String> {
        let proved = match &derived.outcome {
            Outcome::Bounded(proved) => proved,
            Outcome::Failed(unknown) => return Some(format!("has no bound: it {}", unknown.origin)),
        };
        let is_proved = |claimed: &Formula| {
            [&proved.peak].into_iter().chain(&proved.alternatives).any(|peak| covers(claimed, peak))
                || (may_solve && self.engine.proves(&self.options, subject, claimed).is_ok_and(|holds| holds))
        };
        let peaks_hold = [&claim.bound.peak].into_iter().chain(&claim.bound.alternatives).all(is_proved);
        let net_holds = claim.bound.net.iter().all(|claimed| proved.net.iter().any(|net| covers(claimed, net)));
        let text = |formula: &Formula| formula.text(&derived.parameters);
        match &proved.net {
            _ if peaks_hold && net_holds => None,
            Some(net) if peaks_hold => {
                Some(format!("claims less than its annotations prove, which is the net charge {}", text(net)))
            }
            _ => Some(format!("claims less than its annotations prove, which is {}", text(&proved.peak))),
        }
    }

    /// Another build may have listed less than this one does.
    fn unstated(&mut self, claim: &Claim, derived: &FunctionReport) -> Option<String> {
        let unstated = derived.assumed().into_iter().filter(|assumption| !claim.assumes.contains(assumption));
        let mut sentences =
            unstated.map(|assumption| format!("rests on an assumption that the certificate leaves out: {assumption}"));
        if !self.is_foreign {
            return sentences.next();
        }
        self.verdict.notes.extend(sentences.map(|sentence| claim.says(&sentence)));
        None
    }
}
