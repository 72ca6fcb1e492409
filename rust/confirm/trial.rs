//! Runs one input in native code with no probes, to find the size at which it does harm.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::Stdio;
use std::time::Duration;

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
/// No frame is smaller than 16 bytes, so at this size one for every 16 elements overflows the smaller.
const LARGEST_SIZE: u64 = 1 << 20;
const PRECISION: f64 = 0.002;

const SMALL_RUN: Caps = Caps { time: Duration::from_secs(4), memory_bytes: 2 << 30, stack_bytes: None };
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
    fn run(&self, size: u64, stack_bytes: u64, caps: Caps) -> Result<Run> {
        let folder = self.scratch.folder()?;
        // Each minor collection goes over the whole stack, so a deep one needs few of them.
        let heap = if stack_bytes > USUAL_STACK { ",s=32M,o=400" } else { "" };
        let mut command = users_program(&self.executable, &folder, &format!("l={}{heap}", stack_bytes / 8));
        command.arg(size.to_string()).stdin(Stdio::null()).stdout(Stdio::null());
        let caps = Caps { stack_bytes: (!HAS_OWN_STACKS).then_some(stack_bytes), ..caps };
        let status = self.scratch.start(&mut command, &folder, caps)?.wait()?;
        let report = fs::read_to_string(folder.join("trial"));
        fs::remove_dir_all(&folder).ok();
        // OCaml 4 crashes if the stack ends in C code.
        let has_crashed = report.is_ok() && !HAS_OWN_STACKS && status.signal() == Some(libc::SIGSEGV);
        let ending = if has_crashed { Ending::Overflowed } else { Ending::Stopped };
        Ok(serde_json::from_str(&report.unwrap_or_default()).unwrap_or(Run { ending, seconds: 0.0, words: 0.0 }))
    }

    fn overflows(&self, size: u64, stack_bytes: u64, caps: Caps) -> Result<bool, Miss> {
        match self.run(size, stack_bytes, caps).map(|run| run.ending) {
            Ok(Ending::Stopped) | Err(_) => Err(Miss::Capped { size }),
            Ok(ending) => Ok(ending == Ending::Overflowed),
        }
    }

    /// The least size that overflows, given one that is thought not to and a factor to go up by.
    fn threshold(&self, stack_bytes: u64, mut fits: u64, mut step: f64, largest: u64) -> Result<u64, Miss> {
        let mut fails = (fits as f64 * step).ceil() as u64;
        while !self.overflows(fails, stack_bytes, SMALL_RUN)? {
            if fails >= largest {
                return Err(Miss::NoHarm { size: fails });
            }
            (fits, fails, step) = (fails, (fails as f64 * step).ceil() as u64, (step * step).min(2.0));
        }
        while (fails - fits) as f64 > (PRECISION * fails as f64).max(1.0) {
            let middle = fits.midpoint(fails);
            if self.overflows(middle, stack_bytes, SMALL_RUN)? { fails = middle } else { fits = middle }
        }
        Ok(fails)
    }

    pub fn overflow(&self) -> Result<Harm, Miss> {
        let [small, large] = SMALL_STACKS;
        let first = self.threshold(small, 4, 2.0, LARGEST_SIZE)?;
        let second = self.threshold(large, first * 7 / 2, 1.17, first * 16)?;
        // A crash that a larger stack does not put off is no overflow.
        if self.overflows(first * 2, large, SMALL_RUN)? {
            return Err(Miss::NoHarm { size: first });
        }
        let bytes = (large - small) as f64 / (second - first) as f64;
        let expected = second as f64 + (DEFAULT_STACK - large) as f64 / bytes;
        let _turn =
            HAS_OWN_STACKS.then(|| LARGE_RUNS[rayon::current_thread_index().unwrap_or(0) % LARGE_RUNS.len()].lock());
        let sizes = [1.0 + 2.0 * PRECISION, 1.02, 1.1, 2.0].map(|margin| rounded_up(expected * margin));
        for at in sizes {
            if self.overflows(at, DEFAULT_STACK, LARGE_RUN)? {
                return Ok(Harm::Overflow { at, bytes_per_element: bytes.round() as u64, stack_bytes: DEFAULT_STACK });
            }
        }
        Err(Miss::NoHarm { size: sizes[sizes.len() - 1] })
    }

    /// The order comes from counts. The clock only tells how large an input must be to matter.
    pub fn slowness(&self, growth: &Growth) -> Result<Harm, Miss> {
        let (mut size, largest) = (growth.size, growth.scaled(growth.size, MOST_STEPS / growth.steps as f64) as u64);
        loop {
            let run = self.run(size, USUAL_STACK, LARGE_RUN);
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
        let run = self.run(size, USUAL_STACK, SMALL_RUN).ok()?;
        matches!(run.ending, Ending::Returned | Ending::Raised).then_some(run.words)
    }
}
