//! Measures a function beside its bound, on the dearest inputs that a search finds.

use anyhow::Result;

use super::inputs::Palette;
use super::program::{Flavour, Program};
use super::script::Script;
use super::search::Search;
use super::series::{Measurer, cost, request};
use super::server::Server;
use super::trial::Trial;
use super::{Entry, Workshop};
use crate::outcome::Metric;
use crate::outcome::confirmation::{Hindrance, Series};

const SEARCHED_SIZE: u64 = 12;
/// The small ones show an error in a constant.
const SIZES: [u64; 9] = [0, 1, 2, 4, 8, 16, 64, 256, 1000];
/// So many of the dearest inputs are held to the bound.
const CANDIDATES: usize = 3;

impl Workshop<'_> {
    /// The first series that exceeds the bound, or else the dearest.
    pub fn measure(&self, entry: &Entry, metric: Metric) -> Result<Series, Hindrance> {
        let mut program = Program::prepare(self, &entry.unit, &[&entry.name], false)?;
        if matches!(program.functions[0], Err(Hindrance::NotExported)) {
            program = Program::prepare(self, &entry.unit, &[&entry.name], true)?;
        }
        let function = program.functions[0].as_ref().map_err(Hindrance::clone)?;
        let flavour =
            Flavour { has_tail_calls: metric != Metric::StackNaive, counts_ticks: metric == Metric::Ticks, sites: &[] };
        let counted = program.counted(flavour)?;
        let (dictionary, scratch) = (counted.dictionary(&[]), &self.compiler.scratch);
        let palette = Palette { has_cheap_functions: true, ..program.palette(&dictionary) };
        let mut server =
            Server::start(scratch, &counted.executable, &counted.globals, true).map_err(|_| Hindrance::Start)?;
        let mut search = Search::new(&mut server, palette, function, self.deadline());
        let calls = search
            .dearest(SEARCHED_SIZE, request(metric), |usage| cost(metric, usage))
            .map_err(|_| Hindrance::Start)?;

        let (report, mut all) = (self.oracle.bound(entry, metric), Vec::new());
        let mut measurer =
            Measurer { server: &mut server, signature: &program.signature, metric, report: report.as_ref() };
        for call in calls.iter().take(CANDIDATES) {
            let script = Script::new(&program.speller, call, &entry.parameters());
            let trial = (metric == Metric::Heap).then(|| program.link(&script.trial())).transpose()?;
            let trial = trial.map(|executable| Trial { scratch, executable });
            let words = |size| trial.as_ref()?.words(size);
            all.push(measurer.series(call, script.call(), &SIZES, &words).map_err(|_| Hindrance::Start)?);
        }
        let chosen = all.iter().position(|series| series.excess().is_some()).unwrap_or(0);
        all.into_iter().nth(chosen).ok_or(Hindrance::NeverEnds { entry: function.spelling.clone() })
    }
}
