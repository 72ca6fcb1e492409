//! Looks for an input on which a site's cost grows. Inputs that take new branches are kept, and changed further.

use std::collections::BTreeSet;
use std::time::Instant;

use anyhow::Result;
use fastrand::Rng;

use super::growth::{Gauge, Growth};
use super::inputs::{Choices, Palette};
use super::recipe::{Call, Recipe};
use super::server::{Ending, Server, Usage};
use super::signature::Function;

const SIZE: u64 = 40;
const FUEL: u64 = 150_000;
/// The search ends after this many runs without progress. Text has far more ways to go wrong than typed data has.
const PATIENCE: usize = 250;
const PATIENCE_WITH_TEXT: usize = 1500;
/// All the runs of one search take at most this many patiences, and this many calls.
const LONGEST: usize = 6;
const MOST_CALLS: u64 = 150_000_000;
/// How many inputs may be run at every size for one gauge, and be found wanting.
const LADDERS: usize = 8;
/// Once the cost grows on an input that raises, this many patiences are left to find one that returns.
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
    tried: BTreeSet<u64>,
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
            && self.server.runs < LONGEST * self.patience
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

    fn try_one(&mut self, choices: &mut Choices, size: u64, with_frames: bool) -> Result<Option<(Call<'a>, Usage)>> {
        self.idle += 1;
        let Some(call) = self.call(choices) else { return Ok(None) };
        let is_text = |part: &Recipe| matches!(part, Recipe::Library("String.make" | "times"));
        if call.arguments.iter().any(|argument| argument.contains(&is_text)) && self.palette.dictionary.is_rich() {
            self.patience = PATIENCE_WITH_TEXT;
        }
        let usage = self.server.run(&call, size, FUEL, with_frames)?;
        self.calls += if usage.ending == Ending::Unbuilt { FUEL / 4 } else { usage.calls };
        if usage.has_news || self.kept.is_empty() {
            self.kept.push(choices.clone());
            self.idle = 0;
        }
        Ok(Some((call, usage)))
    }

    /// Whether the cost rises quickly enough from this run to one of twice the size.
    fn rises(&mut self, gauge: Gauge, call: &Call, usage: &Usage) -> Result<bool> {
        let reading = gauge.read(usage);
        if !gauge.is_promising(SIZE, reading) || usage.ending == Ending::Crashed {
            return Ok(false);
        }
        let doubled = self.server.run(call, 2 * SIZE, 4 * FUEL, false)?;
        self.calls += doubled.calls;
        Ok(doubled.ending == Ending::Exhausted || gauge.rises(reading, gauge.read(&doubled)))
    }

    /// Undoes each change that makes no difference.
    fn simplest(&mut self, gauge: Gauge, mut choices: Choices, ending: Ending) -> Result<Option<Call<'a>>> {
        for place in choices.changes() {
            let mut simpler = choices.without(place);
            let Some(call) = self.call(&mut simpler) else { continue };
            let usage = self.server.run(&call, SIZE, FUEL, false)?;
            if [ending, Ending::Returned].contains(&usage.ending) && self.rises(gauge, &call, &usage)? {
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
            (quarry.highest, quarry.best, self.idle) = (reading, Some(choices.clone()), 0);
        }
        let is_better = quarry.found.as_ref().is_none_or(|(_, known)| known.raises && usage.ending == Ending::Returned);
        let is_new = is_better
            && quarry.ladders < LADDERS
            && quarry.tried.insert(2 * reading + u64::from(usage.ending == Ending::Returned));
        if !is_new || !self.rises(gauge, call, usage)? {
            return Ok(());
        }
        quarry.ladders += 1;
        let Some(growth) = gauge.growth(self.server, call)? else { return Ok(()) };
        quarry.found = Some((call.clone(), growth));
        if let Some(simplest) = self.simplest(gauge, choices.clone(), usage.ending)?.filter(|simplest| simplest != call)
            && let Some(growth) = gauge.growth(self.server, &simplest)?
        {
            quarry.found = Some((simplest, growth));
        }
        Ok(())
    }

    /// What was found stands even if the server fails later.
    pub fn hunt(&mut self, gauges: &[Gauge], quarries: &mut [Quarry<'a>]) -> Result<()> {
        loop {
            let found = || quarries.iter().map(|quarry| quarry.found.as_ref().map(|(_, growth)| growth.raises));
            let patiences = match found().collect::<Option<Vec<_>>>() {
                None => 1.0,
                Some(raising) if raising.contains(&true) => SECOND_THOUGHTS,
                Some(_) => return Ok(()),
            };
            if !self.goes_on(patiences) {
                return Ok(());
            }
            let open = quarries.iter().zip(found()).filter(|(_, raises)| *raises != Some(false));
            let mut choices = self.next(&open.filter_map(|(quarry, _)| quarry.best.as_ref()).collect::<Vec<_>>());
            if let Some((call, usage)) = self.try_one(&mut choices, SIZE, false)? {
                for (gauge, quarry) in gauges.iter().zip(&mut *quarries) {
                    self.examine(*gauge, quarry, &choices, &call, &usage)?;
                }
            }
        }
    }

    /// The inputs that in turn were the dearest so far, the last first.
    pub fn dearest(&mut self, size: u64, with_frames: bool, cost: impl Fn(&Usage) -> f64) -> Result<Vec<Call<'a>>> {
        let (mut calls, mut best, mut highest) = (Vec::new(), Choices::default(), f64::NEG_INFINITY);
        while self.goes_on(1.0) {
            let mut choices = self.next(&[&best]);
            if let Some((call, usage)) = self.try_one(&mut choices, size, with_frames)?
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
