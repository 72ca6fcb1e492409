//! Confirms findings. In each round, every finding that is still open tries its next function.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rayon::prelude::*;

use super::growth::{Gauge, Growth, SIZES};
use super::program::{Counted, Flavour, Program, Site};
use super::recipe::Call;
use super::script::{Script, test_name};
use super::search::{Quarry, Search};
use super::series::Measurer;
use super::server::Server;
use super::signature::Function;
use super::trial::Trial;
use super::{Entry, Workshop};
use crate::outcome::Metric;
use crate::outcome::confirmation::{Confirmation, Demonstration, Hindrance, Miss, Test};
use crate::outcome::growth::{Finding, Pattern, Role};

/// How many functions a finding tries.
const ROUNDS: usize = 4;
/// So many of them go first for being public, and then comes the one that holds the finding.
const PUBLIC_FIRST: usize = 1;
/// As in `counters.c`. The first two are no finding's.
const SITES: usize = 4096;
const STACK_SIZES: [u64; 5] = [10, 30, 100, 300, 1000];

pub struct Target<'a> {
    pub finding: &'a Finding,
    /// The functions that reach it. That which holds it is first, if it is a function.
    pub entries: Vec<Entry>,
}

/// An input on which a finding's cost grows in small runs.
type Lead<'a> = (Call<'a>, Growth);

/// A function that can be run.
#[derive(Clone, Copy)]
struct Way<'a> {
    program: &'a Program<'a>,
    counted: &'a Counted<'a>,
    function: &'a Function,
}

/// The line whose call grows. For a tree that a loop builds, that is the recursion that goes down it.
fn site(position: usize, finding: &Finding) -> Site {
    let descent = finding.related.iter().find(|related| matches!(related.role, Role::Descends(_)));
    let location = descent.map_or(&finding.location, |related| &related.location).clone();
    let number = 2 + 2 * (position % (SITES / 2 - 1)) + usize::from(finding.pattern.metric() == Metric::Time);
    Site { number, location, source: finding.source.clone() }
}

/// With no probe of its own, as for an alias, a finding is taken to be what its function does outside all others.
fn gauge(finding: &Finding, site: &Site, way: Way) -> Option<Gauge> {
    let is_marked = way.counted.marked().contains(&site.number);
    let number = if is_marked { site.number } else { site.number % 2 };
    (is_marked || way.function.name == finding.function).then_some(match finding.pattern {
        pattern if pattern.metric() == Metric::Time => Gauge::Time(number),
        Pattern::LibraryFrames => Gauge::OneCall(number),
        _ => Gauge::Stack(number),
    })
}

/// The more that a result says, the higher.
fn weight(confirmation: &Confirmation) -> u8 {
    match confirmation {
        Confirmation::NotRun(Hindrance::NotExported) => 0,
        Confirmation::NotRun(_) => 1,
        Confirmation::NotReproduced(Miss::NeverReached { .. }) => 2,
        Confirmation::NotReproduced(Miss::NoGrowth { .. }) => 3,
        Confirmation::NotReproduced(_) => 4,
        Confirmation::Confirmed(_) => 5,
    }
}

fn improve(known: &mut Confirmation, new: Confirmation) {
    if weight(&new) > weight(known) {
        *known = new;
    }
}

/// A user's function goes before one that only its own library can name.
fn in_order<'a>(mut ways: Vec<Way<'a>>, finding: &Finding) -> Vec<Way<'a>> {
    let is_public = |way: &Way| !way.function.spelling.contains("__");
    let is_holder = |way: &Way| way.function.name == finding.function;
    ways.sort_by_key(|way| {
        (!is_public(way), !is_holder(way), way.function.parameters.len(), way.function.spelling.len())
    });
    if let Some(holder) = ways.iter().position(is_holder).filter(|holder| *holder > PUBLIC_FIRST) {
        ways[PUBLIC_FIRST..=holder].rotate_right(1);
    }
    // The same code under several modules' names would fare the same.
    let mut names = BTreeSet::new();
    let (distinct, repeated): (Vec<_>, Vec<_>) = ways
        .into_iter()
        .partition(|way| names.insert(way.function.name.rsplit('.').next().unwrap_or_default().to_owned()));
    [distinct, repeated].concat()
}

impl Workshop<'_> {
    /// One for each target. `others` are watched too, so that what they use is not put down to a target.
    pub fn confirm(&self, targets: &[Target], others: &[&Finding]) -> Vec<Confirmation> {
        let all = targets.iter().map(|target| target.finding).chain(others.iter().copied());
        let sites: Vec<_> = all.enumerate().map(|(position, finding)| site(position, finding)).collect();
        let mut wanted: BTreeMap<&Path, (&Entry, Vec<&str>)> = BTreeMap::new();
        for entry in targets.iter().flat_map(|target| &target.entries) {
            let (_, names) = wanted.entry(&entry.unit.path).or_insert((entry, Vec::new()));
            if !names.contains(&&*entry.name) {
                names.push(&entry.name);
            }
        }
        self.progress.stage("modules read", wanted.len());
        let prepare = |(entry, names): &(&Entry, Vec<&str>)| {
            self.progress.step(Program::prepare(self, &entry.unit, names, false))
        };
        let programs: BTreeMap<_, _> = wanted.par_iter().map(|(path, asked)| (*path, prepare(asked))).collect();

        let runnable = programs.iter().filter_map(|(path, program)| Some((*path, program.as_ref().ok()?)));
        let runnable: Vec<_> = runnable.filter(|(_, program)| program.functions.iter().any(Result::is_ok)).collect();
        self.progress.stage("modules built", runnable.len());
        let flavour = Flavour { has_tail_calls: true, counts_ticks: false, sites: &sites };
        let counted: BTreeMap<_, _> =
            runnable.par_iter().map(|(path, program)| (*path, self.progress.step(program.counted(flavour)))).collect();

        let way = |entry: &Entry| {
            let path = &*entry.unit.path;
            let program = programs[path].as_ref()?;
            let position = wanted[path].1.iter().position(|name| *name == entry.name).unwrap_or_default();
            let function = program.functions[position].as_ref()?;
            Ok::<_, &Hindrance>(Way { program, counted: counted[path].as_ref()?, function })
        };
        let mut results = vec![Confirmation::NotRun(Hindrance::NotExported); targets.len()];
        let mut ways = Vec::new();
        for ((target, site), result) in targets.iter().zip(&sites).zip(&mut results) {
            let hindrances = target.entries.iter().filter_map(|entry| way(entry).err());
            hindrances.for_each(|hindrance| improve(result, Confirmation::NotRun(hindrance.clone())));
            let usable = target.entries.iter().filter_map(|entry| way(entry).ok());
            ways.push(in_order(
                usable.filter(|way| gauge(target.finding, site, *way).is_some()).collect(),
                target.finding,
            ));
        }
        self.try_ways(targets, &sites, &ways, &mut results);
        results
    }

    fn try_ways<'a>(&self, targets: &[Target], sites: &[Site], ways: &[Vec<Way<'a>>], results: &mut [Confirmation]) {
        let mut searched: Vec<&Function> = Vec::new();
        let is_same = |a: &Function, b: &Function| std::ptr::eq(a, b);
        for _ in 0..ROUNDS {
            let open: Vec<_> = (0..targets.len()).filter(|at| results[*at].demonstration().is_none()).collect();
            let (earlier, mut chosen) = (searched.len(), Vec::new());
            for at in &open {
                let next =
                    ways[*at].iter().find(|way| !searched[..earlier].iter().any(|known| is_same(known, way.function)));
                if let Some(way) = next.filter(|way| !searched.iter().any(|known| is_same(known, way.function))) {
                    searched.push(way.function);
                    chosen.push(*way);
                }
            }
            self.progress.stage("functions searched", chosen.len());
            // One search serves all the findings that its function reaches.
            let search = |way: &Way<'a>| {
                let served =
                    open.iter().copied().filter(|at| ways[*at].iter().any(|own| is_same(own.function, way.function)));
                let served: Vec<_> = served.collect();
                let watched: Vec<_> = served.iter().map(|at| (targets[*at].finding, &sites[*at])).collect();
                served.into_iter().zip(self.progress.step(self.search(*way, &watched))).collect::<Vec<_>>()
            };
            let mut leads: BTreeMap<usize, Vec<_>> = BTreeMap::new();
            for (way, found) in chosen.iter().zip(chosen.par_iter().with_max_len(1).map(search).collect::<Vec<_>>()) {
                for (at, outcome) in found {
                    match outcome {
                        Ok(lead) => leads.entry(at).or_default().push((*way, lead)),
                        Err(verdict) => improve(&mut results[at], verdict),
                    }
                }
            }
            self.progress.stage("findings run at full size", leads.len());
            let follow = |(at, mut leads): (usize, Vec<(Way, Lead)>)| {
                let rank = |way: &Way| ways[at].iter().position(|own| is_same(own.function, way.function));
                leads.sort_by_key(|(way, (_, growth))| (growth.flaws, rank(way)));
                let (way, (call, growth)) = &leads[0];
                (
                    at,
                    self.progress.step(
                        self.demonstrate(targets[at].finding, *way, call, growth).unwrap_or_else(|verdict| verdict),
                    ),
                )
            };
            for (at, verdict) in Vec::from_iter(leads).into_par_iter().with_max_len(1).map(follow).collect::<Vec<_>>() {
                improve(&mut results[at], verdict);
            }
        }
    }

    /// For each finding, an input on which its cost grows.
    fn search<'a>(&self, way: Way<'a>, watched: &[(&Finding, &Site)]) -> Vec<Result<Lead<'a>, Confirmation>> {
        let gauges: Vec<_> = watched.iter().filter_map(|(finding, site)| gauge(finding, site, way)).collect();
        let dictionary = way.counted.dictionary(&watched.iter().map(|pair| pair.1).collect::<Vec<_>>());
        let mut quarries: Vec<_> = gauges.iter().map(|_| Quarry::default()).collect();
        let server = Server::start(&self.compiler.scratch, &way.counted.executable, &way.counted.globals, false);
        let runs = server.map_or(0, |mut server| {
            let mut search = Search::new(&mut server, way.program.palette(&dictionary), way.function, self.deadline());
            search.hunt(&gauges, &mut quarries).ok();
            server.runs
        });
        let verdict = |quarry: Quarry<'a>| {
            quarry.found.ok_or(match (runs, quarry.highest) {
                (0, _) => Confirmation::NotRun(Hindrance::Start),
                (_, 0) => Confirmation::NotReproduced(Miss::NeverReached { runs }),
                _ => Confirmation::NotReproduced(Miss::NoGrowth { runs }),
            })
        };
        quarries.into_iter().map(verdict).collect()
    }

    /// Only native code that the compiler has typed confirms anything.
    fn demonstrate(
        &self,
        finding: &Finding,
        way: Way,
        call: &Call,
        growth: &Growth,
    ) -> Result<Confirmation, Confirmation> {
        let (entry, metric, scratch) =
            (way.program.entry(way.function), finding.pattern.metric(), &self.compiler.scratch);
        let script = Script::new(&way.program.speller, call, &entry.parameters());
        let trial = Trial { scratch, executable: way.program.link(&script.trial()).map_err(Confirmation::NotRun)? };
        let harm = if metric == Metric::Time { trial.slowness(growth) } else { trial.overflow() };
        let harm = harm.map_err(Confirmation::NotReproduced)?;

        let (report, sizes) =
            (self.oracle.bound(&entry, metric), if metric == Metric::Time { &SIZES[..] } else { &STACK_SIZES });
        let series = Server::start(scratch, &way.counted.executable, &way.counted.globals, metric == Metric::Stack)
            .and_then(|mut server| {
                let mut measurer = Measurer {
                    server: &mut server,
                    signature: &way.program.signature,
                    metric,
                    report: report.as_ref(),
                };
                measurer.series(call, script.call(), sizes, &|_| None)
            });
        let series = series.map_err(|_| Confirmation::NotRun(Hindrance::Start))?;
        let test = Test {
            name: test_name(finding),
            source: script.test(finding, harm, growth),
            library: way.program.library(),
        };
        Ok(Confirmation::Confirmed(Box::new(Demonstration {
            entry: way.function.spelling.clone(),
            harm,
            series,
            test,
        })))
    }
}
