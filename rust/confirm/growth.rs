//! Tells from runs of several sizes whether a site's cost grows as its finding says.

use anyhow::Result;

use super::recipe::Call;
use super::server::{Ending, Request, Server, Usage};
use crate::outcome::confirmation::Order;

/// Small steps at first, since exponential code gets no further.
pub const SIZES: [u64; 15] = [2, 4, 6, 8, 10, 12, 16, 24, 32, 48, 64, 128, 256, 512, 1024];
/// The most calls of one such run.
pub const FUEL: u64 = 1_500_000;

/// Lower terms blur an order. These lie between those of `log n` and `n`, and of `n log n` and `n^2`.
const LEAST_STACK_POWER: f64 = 0.8;
const LEAST_TIME_POWER: f64 = 1.65;
/// An order that is above this, and rises by this factor from one pair of sizes to a later one, is exponential.
const HIGHEST_POWER: f64 = 4.5;
const RISE: f64 = 1.3;

/// The site that stands for the stack outside all others.
const OUTSIDE: usize = 0;

/// What is to be seen growing.
#[derive(Clone, Copy, PartialEq)]
pub enum Gauge {
    /// The words that all the running calls of a site hold.
    Stack(usize),
    /// Those of one call.
    OneCall(usize),
    Time(usize),
}

/// The last run that ended, and how the cost rose up to it.
#[derive(Clone, Copy)]
pub struct Growth {
    pub order: Order,
    pub size: u64,
    pub steps: u64,
    /// Under an exponential order, the factor for each unit of size.
    pub base: f64,
    pub flaws: Flaws,
}

/// What makes an input a poorer example. The least is the best.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Flaws {
    /// It is for the stack, and may run out of time before that overflows.
    pub is_slow: bool,
    pub raises: bool,
}

impl Gauge {
    /// From a run, and one of twice the size.
    pub fn flaws(self, usage: &Usage, doubled: &Usage) -> Flaws {
        let is_slow = !self.is_time() && Self::Time(OUTSIDE).rises(usage.steps().max(1), doubled.steps());
        Flaws { is_slow, raises: usage.ending == Ending::Raised }
    }

    pub fn is_time(self) -> bool {
        matches!(self, Self::Time(_))
    }

    pub fn read(self, usage: &Usage) -> u64 {
        let (Self::Stack(site) | Self::OneCall(site) | Self::Time(site)) = self;
        let used = usage.sites.iter().find(|used| used.site == site);
        used.map_or(0, |used| if self == Self::OneCall(site) { used.longest_stretch.max(1) } else { used.amount })
    }

    /// Whether the reading at one size is high enough for a second look.
    pub fn is_promising(self, size: u64, reading: u64) -> bool {
        reading >= if self.is_time() { size * size / 8 } else { size }
    }

    pub fn rises(self, reading: u64, at_twice_the_size: u64) -> bool {
        let least = if self.is_time() { LEAST_TIME_POWER - 0.3 } else { LEAST_STACK_POWER - 0.2 };
        (at_twice_the_size as f64 / reading as f64).log2() >= least
    }

    pub fn growth(self, server: &mut Server, call: &Call) -> Result<Option<Growth>> {
        let mut runs = Vec::new();
        for size in SIZES.into_iter().filter(|size| self.is_time() || (16..=256).contains(size)) {
            match server.run(call, size, FUEL, Request::Watch)? {
                usage if usage.has_ended() => runs.push((size, usage)),
                usage if usage.ending == Ending::Exhausted => break,
                _ => {}
            }
        }
        let power = |(small, low): &(u64, Usage), (large, high): &(u64, Usage)| {
            (self.read(high).max(1) as f64 / self.read(low).max(1) as f64).ln() / (*large as f64 / *small as f64).ln()
        };
        let [.., earlier, early, before, last] = &runs[..] else { return Ok(None) };
        let order = match power(before, last) {
            power if power < if self.is_time() { LEAST_TIME_POWER } else { LEAST_STACK_POWER } => return Ok(None),
            highest if highest > HIGHEST_POWER && highest > RISE * power(earlier, early) => Order::Exponential,
            power => Order::Power(power),
        };
        // Watching a site gives it a frame, even where the program makes a tail call.
        if !self.is_time() {
            let mut unwatched =
                |size| server.run(call, size, FUEL, Request::Plain).map(|usage| Self::Stack(OUTSIDE).read(&usage));
            if !self.rises(unwatched(last.0 / 2)?, unwatched(last.0)?) {
                return Ok(None);
            }
        }
        let base = (last.1.steps() as f64 / before.1.steps() as f64).powf(1.0 / (last.0 - before.0) as f64);
        Ok(Some(Growth {
            order,
            size: last.0,
            steps: last.1.steps(),
            base,
            flaws: Flaws { raises: last.1.ending == Ending::Raised, ..self.flaws(&before.1, &last.1) },
        }))
    }
}

impl Growth {
    /// The size at which the cost is this many times what it is at `size`.
    pub fn scaled(&self, size: u64, factor: f64) -> f64 {
        match self.order {
            Order::Power(power) => size as f64 * factor.powf(1.0 / power),
            Order::Exponential => size as f64 + factor.ln() / self.base.ln(),
        }
    }
}
