//! Runs one input in native code with no probes, to find the size at which it does harm.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::Stdio;
use std::time::{Duration, Instant};

use anyhow::Result;
use parking_lot::Mutex;
use serde::Deserialize;

use super::growth::Growth;
use super::processes::{Caps, Scratch};
use super::server::users_program;
use crate::outcome::confirmation::{Harm, Miss, Order};

const MIB: u64 = 1 << 20;
/// OCaml 4 has the system's stack, which is of this size unless someone has changed it.
pub const USUAL_STACK: u64 = 8 * MIB;
pub const HAS_OWN_STACKS: bool = cfg!(ocaml_since = "5.1");
const DEFAULT_STACK: u64 = if HAS_OWN_STACKS { 1024 * MIB } else { USUAL_STACK };
/// The sizes that overflow these two give the bytes for each element. Building an input fits in the smaller.
const SMALL_STACKS: [u64; 2] = [MIB, 4 * MIB];
/// No frame is smaller than 16 bytes, so the second overflows the smaller stack if each element keeps a frame.
const FIRST_SIZES: [u64; 4] = [0, 66_000, 260_000, 1_000_000];
const SPARE_TIME: Duration = Duration::from_millis(150);
const PRECISION: f64 = 0.002;

const SMALL_RUN: Caps = Caps { time: Duration::from_secs(2), memory_bytes: 2 << 30, stack_bytes: None };
/// OCaml 5 takes longer over a deep stack, and needs twice the stack to show an overflow that is caught.
const FIRST_RUN: Caps = Caps { time: Duration::from_secs(if HAS_OWN_STACKS { 6 } else { 2 }), ..SMALL_RUN };
const LARGE_RUN: Caps =
    Caps { time: Duration::from_secs(if HAS_OWN_STACKS { 30 } else { 8 }), memory_bytes: 8 << 30, stack_bytes: None };
/// A run of this length is long enough to tell which size takes a second.
const TELLING_SECONDS: f64 = 0.2;
/// Even copying takes that long for this many steps.
const MOST_STEPS: f64 = 2e10;

/// Only so many runs at once may fill OCaml 5's stack.
static LARGE_RUNS: [Mutex<()>; 2] = [Mutex::new(()), Mutex::new(())];

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Ending {
    Returned,
    Raised,
    Overflowed,
    /// By a cap, or before the call began.
    Stopped,
}

/// See `ocaml-driver/runtime/bounds_trial.mli`.
#[derive(Deserialize)]
struct Run {
    ending: Ending,
    seconds: f64,
    words: f64,
    /// The bytes of OCaml 5's stack at the end.
    capacity: u64,
}

pub struct Trial<'a> {
    pub scratch: &'a Scratch,
    pub executable: PathBuf,
}

/// Up to three significant digits.
fn rounded_up(size: f64) -> u64 {
    let unit = 10_u64.pow((size.max(1.0).log10() as u32).saturating_sub(2));
    (size.ceil() as u64).div_ceil(unit) * unit
}

/// To two significant digits.
pub fn roughly(size: f64) -> u64 {
    let unit = 10_f64.powi((size.max(1.0).log10() as i32 - 1).max(0));
    ((size / unit).round() * unit).max(1.0) as u64
}

impl Trial<'_> {
    /// With `unmasks`, an overflow is seen even if the code catches it. On OCaml 5 that takes twice the stack.
    fn run(&self, size: u64, stack_bytes: u64, caps: Caps, unmasks: bool) -> Result<Run> {
        let folder = self.scratch.folder()?;
        // Each minor collection goes over the whole stack, so a deep one needs few of them.
        let heap = if stack_bytes > USUAL_STACK { ",s=32M,o=400" } else { "" };
        let words = stack_bytes / 8 * if unmasks { 2 } else { 1 };
        let mut command = users_program(&self.executable, &folder, &format!("l={words}{heap}"));
        command.arg(size.to_string()).args(unmasks.then_some("unmasked")).stdin(Stdio::null()).stdout(Stdio::null());
        let caps = Caps { stack_bytes: (!HAS_OWN_STACKS).then_some(stack_bytes), ..caps };
        let status = self.scratch.start(&mut command, &folder, caps)?.wait()?;
        let report = fs::read_to_string(folder.join("trial"));
        fs::remove_dir_all(&folder).ok();
        // OCaml 4 crashes if the stack ends in C code.
        let has_crashed = report.is_ok() && !HAS_OWN_STACKS && status.signal() == Some(libc::SIGSEGV);
        let ending = if has_crashed { Ending::Overflowed } else { Ending::Stopped };
        let run = serde_json::from_str(&report.unwrap_or_default()).unwrap_or(Run {
            ending,
            seconds: 0.0,
            words: 0.0,
            capacity: 0,
        });
        Ok(if run.capacity > stack_bytes * 3 / 2 { Run { ending: Ending::Overflowed, ..run } } else { run })
    }

    fn overflows(&self, size: u64, stack_bytes: u64, caps: Caps, unmasks: bool) -> Result<bool, Miss> {
        match self.run(size, stack_bytes, caps, unmasks).map(|run| run.ending) {
            Ok(Ending::Stopped) | Err(_) => Err(Miss::Capped { size }),
            Ok(ending) => Ok(ending == Ending::Overflowed),
        }
    }

    /// The least size that overflows, from one that does not and one that does. Code that is slow after it has reached
    /// its depth need not be waited for.
    fn threshold(&self, stack_bytes: u64, mut fits: u64, mut fails: u64, failing_run: Duration) -> u64 {
        let caps = Caps { time: 3 * failing_run + SPARE_TIME, ..SMALL_RUN };
        while (fails - fits) as f64 > (PRECISION * fails as f64).max(1.0) {
            let middle = fits.midpoint(fails);
            *if self.overflows(middle, stack_bytes, caps, true).unwrap_or(false) { &mut fails } else { &mut fits } =
                middle;
        }
        fails
    }

    /// The first of the sizes that overflows, with the one before it and the time that it took.
    fn first_overflow(&self, stack_bytes: u64, sizes: &[u64]) -> Result<(u64, u64, Duration), Miss> {
        for pair in sizes.windows(2) {
            let start = Instant::now();
            if self.overflows(pair[1], stack_bytes, FIRST_RUN, true)? {
                return Ok((pair[0], pair[1], start.elapsed()));
            }
        }
        Err(Miss::NoHarm { size: sizes.last().copied().unwrap_or_default() })
    }

    pub fn overflow(&self) -> Result<Harm, Miss> {
        let [small, large] = SMALL_STACKS;
        let (fits, fails, time) = self.first_overflow(small, &FIRST_SIZES)?;
        let first = self.threshold(small, fits, fails, time);
        let is_caught = matches!(self.overflows(fails, small, SMALL_RUN, false), Ok(false));
        let ratio = large / small;
        let (fits, fails, time) =
            self.first_overflow(large, &[first * ratio * 15 / 16, first * ratio * 17 / 16, first * ratio * 4])?;
        let second = self.threshold(large, fits, fails, time);
        // A crash that a larger stack does not put off is no overflow.
        if self
            .overflows(first * 3 / 2, large, Caps { time: 3 * time + SPARE_TIME, ..SMALL_RUN }, true)
            .unwrap_or(false)
        {
            return Err(Miss::NoHarm { size: first });
        }
        let bytes = (large - small) as f64 / second.saturating_sub(first).max(1) as f64;
        let fill = |stack_bytes: u64| {
            let expected = second as f64 + (stack_bytes - large) as f64 / bytes;
            let at = self.least_overflow(expected, stack_bytes, is_caught)?;
            let (bytes_per_element, is_default) = (bytes.round() as u64, stack_bytes == DEFAULT_STACK);
            Ok(Harm::Overflow { at, bytes_per_element, stack_bytes, is_default, is_caught })
        };
        if !HAS_OWN_STACKS {
            return fill(DEFAULT_STACK);
        }
        // Some code runs out of time or memory before it has filled OCaml 5's stack.
        let is_in_reach = time * (DEFAULT_STACK / large) as u32 <= 2 * LARGE_RUN.time;
        let _turn = LARGE_RUNS[rayon::current_thread_index().unwrap_or(0) % LARGE_RUNS.len()].lock();
        match is_in_reach.then(|| fill(DEFAULT_STACK)) {
            None | Some(Err(Miss::Capped { .. })) => fill(USUAL_STACK),
            Some(verdict) => verdict,
        }
    }

    /// The first size that overflows, from the expected one on.
    fn least_overflow(&self, expected: f64, stack_bytes: u64, unmasks: bool) -> Result<u64, Miss> {
        let sizes = [1.0, 1.005, 1.02, 1.1, 2.0].map(|margin| rounded_up(expected * margin));
        for at in sizes {
            if self.overflows(at, stack_bytes, LARGE_RUN, unmasks)? {
                return Ok(at);
            }
        }
        Err(Miss::NoHarm { size: sizes[sizes.len() - 1] })
    }

    /// The order comes from counts. The clock only tells how large an input must be to matter.
    pub fn slowness(&self, growth: &Growth) -> Result<Harm, Miss> {
        let (mut size, largest) = (growth.size, growth.scaled(growth.size, MOST_STEPS / growth.steps as f64) as u64);
        loop {
            let run = self.run(size, USUAL_STACK, LARGE_RUN, false);
            let seconds = match run {
                Ok(Run { ending: Ending::Returned | Ending::Raised, seconds, .. }) => seconds,
                _ => return Err(Miss::Capped { size }),
            };
            if seconds >= TELLING_SECONDS {
                return Ok(Harm::Slow {
                    order: growth.order,
                    one_second_at: roughly(growth.scaled(size, 1.0 / seconds)),
                });
            }
            if size >= largest {
                return Err(Miss::NoHarm { size });
            }
            // Caches make a large run dearer than its steps say.
            let most = if growth.order == Order::Exponential { 30.0 } else { 16.0 };
            size = (growth.scaled(size, (1.5 * TELLING_SECONDS / seconds).min(most)).ceil() as u64).min(largest);
        }
    }

    /// What a call allocates.
    pub fn words(&self, size: u64) -> Option<f64> {
        let run = self.run(size, USUAL_STACK, SMALL_RUN, false).ok()?;
        matches!(run.ending, Ending::Returned | Ending::Raised).then_some(run.words)
    }
}
