//! Looks for an input on which a site's cost grows. Inputs that take new branches are kept, and changed further.

use std::collections::BTreeSet;
use std::time::Instant;

use anyhow::Result;
use fastrand::Rng;

use super::growth::{Flaws, Gauge, Growth};
use super::inputs::{Choices, Palette};
use super::recipe::{Call, Recipe};
use super::server::{Ending, Request, Server, Usage};
use super::signature::Function;

const SIZE: u64 = 40;
const FUEL: u64 = 150_000;
/// The search ends after this many runs without progress. Text has far more ways to go wrong than typed data has.
const PATIENCE: usize = 400;
const PATIENCE_WITH_TEXT: usize = 1500;
/// For all of one search.
const MOST_RUNS: usize = 10_000;
const MOST_CALLS: u64 = 80_000_000;
/// How many inputs may be run at every size for one gauge, and be found wanting.
const LADDERS: usize = 8;
/// Once the cost grows on an input with flaws, this many patiences are left to find a better one.
const SECOND_THOUGHTS: f64 = 0.5;

pub struct Search<'s, 'a, 'p> {
    server: &'s mut Server<'p>,
    palette: Palette<'a, 's>,
    function: &'a Function,
    /// Its seed is fixed, so the same code gets the same input.
    random: Rng,
    kept: Vec<Choices>,
    patience: usize,
    idle: usize,
    calls: u64,
    deadline: Instant,
}

/// What is known of one gauge.
#[derive(Default)]
pub struct Quarry<'a> {
    pub highest: u64,
    /// The input that gave that reading.
    best: Option<Choices>,
    /// What tells the runs apart that have had a second look.
    tried: BTreeSet<(u64, bool, Option<u32>)>,
    ladders: usize,
    pub found: Option<(Call<'a>, Growth)>,
}

impl<'s, 'a, 'p> Search<'s, 'a, 'p> {
    pub fn new(
        server: &'s mut Server<'p>,
        palette: Palette<'a, 's>,
        function: &'a Function,
        deadline: Instant,
    ) -> Self {
        Self {
            server,
            palette,
            function,
            random: Rng::with_seed(0),
            kept: Vec::new(),
            patience: PATIENCE,
            idle: 0,
            calls: 0,
            deadline,
        }
    }

    fn goes_on(&self, patiences: f64) -> bool {
        (self.idle as f64) < self.patience as f64 * patiences
            && self.server.runs < MOST_RUNS
            && self.calls < MOST_CALLS
            && Instant::now() < self.deadline
    }

    fn call(&self, choices: &mut Choices) -> Option<Call<'a>> {
        self.palette.call(self.function, choices).ok()
    }

    /// Changes one of `favourites`, or one of those that were kept, the later the likelier.
    fn next(&mut self, favourites: &[&Choices]) -> Choices {
        let Some(last) = self.kept.len().checked_sub(1) else { return Choices::default() };
        let kept = &self.kept[self.random.usize(..=last).max(self.random.usize(..=last))];
        let mut choices =
            self.random.choice(favourites).filter(|_| self.random.bool()).map_or(kept, |best| best).clone();
        if self.random.usize(..16) == 0 {
            choices.cross(&self.kept[self.random.usize(..=last)], &mut self.random);
        }
        for round in 0..[1, 1, 1, 2, 2, 3, 5][self.random.usize(..7)] {
            // A change can open new choices.
            if round > 0 {
                self.call(&mut choices);
            }
            choices.mutate(&mut self.random);
        }
        choices
    }

    fn try_one(&mut self, choices: &mut Choices, size: u64, request: Request) -> Result<Option<(Call<'a>, Usage)>> {
        self.idle += 1;
        let Some(call) = self.call(choices) else { return Ok(None) };
        let is_text = |part: &Recipe| matches!(part, Recipe::Library("String.make" | "times"));
        if call.arguments.iter().any(|argument| argument.contains(&is_text)) && self.palette.dictionary.is_rich() {
            self.patience = PATIENCE_WITH_TEXT;
        }
        let usage = self.server.run(&call, size, FUEL, request)?;
        self.calls += if usage.ending == Ending::Unbuilt { FUEL / 4 } else { usage.calls };
        if usage.has_news || self.kept.is_empty() {
            let trimmed = self.trimmed(choices.clone(), size, request, usage.path)?;
            self.kept.push(trimmed);
            self.idle = 0;
        }
        Ok(Some((call, usage)))
    }

    /// Undoes the changes that play no part in the path, since they would be in the way of later ones.
    fn trimmed(&mut self, mut choices: Choices, size: u64, request: Request, path: u32) -> Result<Choices> {
        for place in choices.changes() {
            let mut plainer = choices.with(place, 0);
            let Some(call) = self.call(&mut plainer) else { continue };
            let usage = self.server.run(&call, size, FUEL, request)?;
            self.calls += usage.calls;
            if usage.path == path {
                choices = plainer;
            } else if usage.has_news {
                self.kept.push(plainer);
            }
        }
        Ok(choices)
    }

    /// `None` unless the cost rises quickly enough from this run to one of twice the size.
    fn rises(&mut self, gauge: Gauge, call: &Call, usage: &Usage) -> Result<Option<Flaws>> {
        let reading = gauge.read(usage);
        if !gauge.is_promising(SIZE, reading) || usage.ending == Ending::Crashed {
            return Ok(None);
        }
        let doubled = self.server.run(call, 2 * SIZE, 4 * FUEL, Request::Watch)?;
        self.calls += doubled.calls;
        let rises = doubled.ending == Ending::Exhausted || gauge.rises(reading, gauge.read(&doubled));
        Ok(rises.then(|| gauge.flaws(usage, &doubled)))
    }

    /// Undoes each change that makes no difference, and keeps small what need not grow.
    fn simplest(&mut self, gauge: Gauge, mut choices: Choices, flaws: Flaws) -> Result<Option<Call<'a>>> {
        for (place, choice) in choices.simplifications() {
            let mut simpler = choices.with(place, choice);
            let Some(call) = self.call(&mut simpler).filter(|call| Some(call) != self.call(&mut choices).as_ref())
            else {
                continue;
            };
            let usage = self.server.run(&call, SIZE, FUEL, Request::Watch)?;
            if self.rises(gauge, &call, &usage)?.is_some_and(|own| own <= flaws) {
                choices = simpler;
            }
        }
        Ok(self.call(&mut choices))
    }

    fn examine(
        &mut self,
        gauge: Gauge,
        quarry: &mut Quarry<'a>,
        choices: &Choices,
        call: &Call<'a>,
        usage: &Usage,
    ) -> Result<()> {
        let reading = gauge.read(usage);
        if reading > quarry.highest + quarry.highest / 4 {
            let best = self.trimmed(choices.clone(), SIZE, Request::Watch, usage.path)?;
            (quarry.highest, quarry.best, self.idle) = (reading, Some(best), 0);
        }
        let known = quarry.found.as_ref().map(|(_, growth)| growth.flaws);
        let likeness = (reading, usage.ending == Ending::Returned, known.map(|_| usage.steps().max(1).ilog2()));
        if known == Some(Flaws::default()) || quarry.ladders == LADDERS || !quarry.tried.insert(likeness) {
            return Ok(());
        }
        let Some(flaws) = self.rises(gauge, call, usage)?.filter(|flaws| known.is_none_or(|known| *flaws < known))
        else {
            return Ok(());
        };
        quarry.ladders += 1;
        let Some(growth) = gauge.growth(self.server, call)? else { return Ok(()) };
        quarry.found = Some((call.clone(), growth));
        if let Some(simplest) = self.simplest(gauge, choices.clone(), flaws)?.filter(|simplest| simplest != call)
            && let Some(growth) = gauge.growth(self.server, &simplest)?
        {
            quarry.found = Some((simplest, growth));
        }
        Ok(())
    }

    /// What was found stands even if the server fails later.
    pub fn hunt(&mut self, gauges: &[Gauge], quarries: &mut [Quarry<'a>]) -> Result<()> {
        loop {
            let found = || {
                quarries.iter().map(|quarry| quarry.found.as_ref().map(|(_, growth)| growth.flaws != Flaws::default()))
            };
            let patiences = match found().collect::<Option<Vec<_>>>() {
                None => 1.0,
                Some(flawed) if flawed.contains(&true) => SECOND_THOUGHTS,
                Some(_) => return Ok(()),
            };
            if !self.goes_on(patiences) {
                return Ok(());
            }
            let open = quarries.iter().zip(found()).filter(|(_, is_flawed)| *is_flawed != Some(false));
            let mut choices = self.next(&open.filter_map(|(quarry, _)| quarry.best.as_ref()).collect::<Vec<_>>());
            if let Some((call, usage)) = self.try_one(&mut choices, SIZE, Request::Watch)? {
                for (gauge, quarry) in gauges.iter().zip(&mut *quarries) {
                    self.examine(*gauge, quarry, &choices, &call, &usage)?;
                }
            }
        }
    }

    /// The inputs that in turn were the dearest so far, the last first.
    pub fn dearest(&mut self, size: u64, request: Request, cost: impl Fn(&Usage) -> f64) -> Result<Vec<Call<'a>>> {
        let (mut calls, mut best, mut highest) = (Vec::new(), Choices::default(), f64::NEG_INFINITY);
        while self.goes_on(1.0) {
            let mut choices = self.next(&[&best]);
            if let Some((call, usage)) = self.try_one(&mut choices, size, request)?
                && usage.has_ended()
                && cost(&usage) > highest
            {
                (best, highest, self.idle) = (choices, cost(&usage), 0);
                calls.insert(0, call);
            }
        }
        Ok(calls)
    }
}
