//! Runs each function that is constant in stack on large inputs, with no probes, in a stack that its bound fits in.

use std::collections::{BTreeMap, BTreeSet};
use std::{fmt, ops};

use anyhow::Result;

use super::finding::{Check, Finding};
use super::inputs::MOST_ARGUMENTS;
use super::large::{Grower, Growth};
use super::listing::position;
use super::tool::{Entry, Report};
use super::toolchain::{Ending, Program};
use super::values;

/// The stack contract `"constant"` allows no more.
pub const CONTRACT_FRAMES: f64 = 100_000.0;
const USUAL_STACK: u64 = 8 << 20;
const FRAME_BYTES: f64 = 256.0;
/// For the runner, the runtime system and a few wide frames. About 16,000 of the smallest frames fill it.
const SPARE_BYTES: u64 = 256 << 10;
const LARGEST_STACK: u64 = 1 << 30;
/// Processor time only ends a run, and never fails one. A function with no time bound may never end.
const MILLISECONDS_WITH_TIME_BOUND: u32 = 500;
const MILLISECONDS_WITHOUT: u32 = 50;
/// Each takes tens of megabytes.
const LARGE_VALUES_IN_ONE_RUNNER: usize = 12;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Counts {
    pub runs: usize,
    /// Runs whose time ran out.
    pub stopped: usize,
    /// Functions whose `calls` bound is quadratic or worse, or whose stack would be too large.
    pub too_costly: usize,
    /// Functions for which no arguments could be made.
    pub without_input: usize,
}

struct Run {
    finding: usize,
    bytes: u64,
    shown: String,
    encoded: String,
}

pub fn hold(program: &Program, reports: &[Report], accepted: &[&Entry]) -> Result<(Vec<Finding>, Counts)> {
    let (signature, families) = (&program.signature, &program.signature.families());
    let entries = |metric| reports.iter().filter(move |report| report.metric == metric).flat_map(|it| &it.functions);
    let time_degrees = entries("calls").map(|entry| Ok((position(signature, entry)?, entry.degree)));
    let time_degrees = time_degrees.collect::<Result<BTreeMap<_, _>>>()?;
    let (mut findings, mut runs, mut counts) = (Vec::new(), Vec::new(), Counts::default());
    for entry in entries("stack") {
        let Some((check, bytes)) = stack_for(entry, accepted) else { continue };
        let index = position(signature, entry)?;
        let milliseconds = match time_degrees.get(&index).copied().flatten() {
            degree if degree > Some(1) || bytes > LARGEST_STACK => {
                counts.too_costly += 1;
                continue;
            }
            Some(_) => MILLISECONDS_WITH_TIME_BOUND,
            None => MILLISECONDS_WITHOUT,
        };
        let parameters = &signature.functions[index].parameters;
        let input = |growth| {
            let grower = Grower { signature, families, growth, choice: index + growth as usize };
            let arguments = parameters
                .iter()
                .map(|ty| grower.value(ty))
                .collect::<Option<Vec<_>>>()
                .filter(|arguments| entry.admits(arguments))?;
            let encoded = values::application(&grower.small().functors(index, 2)?, index, &arguments);
            Some((format!("{bytes} {milliseconds} {encoded}"), values::show(&arguments)))
        };
        let inputs: BTreeMap<_, _> =
            Growth::ALL.into_iter().filter(|_| parameters.len() <= MOST_ARGUMENTS).filter_map(input).collect();
        counts.without_input += usize::from(inputs.is_empty());
        findings.push(Finding { inputs: inputs.len(), ..Finding::new(check, "stack", entry) });
        let finding = findings.len() - 1;
        runs.extend(inputs.into_iter().map(|(encoded, shown)| Run { finding, bytes, shown, encoded }));
    }
    for batch in batches(runs) {
        let endings = program.confine(&batch.iter().map(|run| run.encoded.as_str()).collect::<Vec<_>>())?;
        for (Run { finding, bytes, shown, .. }, ending) in batch.into_iter().zip(endings) {
            findings[finding].runs += 1;
            counts.runs += 1;
            counts.stopped += usize::from(ending == Ending::Stopped);
            if ending == Ending::Overflowed {
                findings[finding].violation = Some(format!("a stack of {} KiB overflowed on  {shown}", bytes >> 10));
            }
        }
    }
    Ok((findings, counts))
}

/// The smaller of the stacks that the bound and the contract promise to be enough.
fn stack_for(entry: &Entry, accepted: &[&Entry]) -> Option<(Check, u64)> {
    let bytes = |frames: f64| SPARE_BYTES.saturating_add((frames * FRAME_BYTES) as u64);
    let claimed = entry.constant().map(|frames| (Check::SmallStack, bytes(frames)));
    let is_accepted = accepted.iter().any(|other| std::ptr::eq(*other, entry));
    claimed.into_iter().chain(is_accepted.then_some((Check::Contract, USUAL_STACK))).min_by_key(|stack| stack.1)
}

/// Puts runs that share large values into the same runner.
fn batches(mut runs: Vec<Run>) -> Vec<Vec<Run>> {
    let keys = |run: &Run| values::repeated_keys(&run.encoded).map(str::to_owned).collect::<BTreeSet<_>>();
    runs.sort_by_cached_key(keys);
    let (mut batches, mut held) = (Vec::<Vec<Run>>::new(), BTreeSet::new());
    for run in runs {
        held.extend(keys(&run));
        match batches.last_mut() {
            Some(batch) if held.len() <= LARGE_VALUES_IN_ONE_RUNNER => batch.push(run),
            _ => {
                held = keys(&run);
                batches.push(vec![run]);
            }
        }
    }
    batches
}

impl ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.runs += other.runs;
        self.stopped += other.stopped;
        self.too_costly += other.too_costly;
        self.without_input += other.without_input;
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { runs, stopped, too_costly, without_input } = self;
        write!(
            out,
            "{runs} runs in a small stack, of which {stopped} were stopped; \
             functions skipped: {too_costly} too costly, {without_input} with no input"
        )
    }
}
