//! What `confirm` finds by running the code.

use super::Metric;
use crate::location::Location;

#[derive(Clone, Debug)]
pub enum Confirmation {
    Confirmed(Box<Demonstration>),
    NotReproduced(Miss),
    NotRun(Hindrance),
}

#[derive(Clone, Debug)]
pub struct Demonstration {
    /// The function that was called, as a test names it.
    pub entry: String,
    pub harm: Harm,
    pub series: Series,
    pub test: Test,
}

#[derive(Clone, Copy, Debug)]
pub enum Harm {
    /// A run of this size overflowed the stack.
    Overflow {
        at: u64,
        bytes_per_element: u64,
        stack_bytes: u64,
        /// Otherwise it is smaller, because filling the default one is past the caps.
        is_default: bool,
        /// The code catches `Stack_overflow`, and goes on.
        is_caught: bool,
    },
    Slow {
        order: Order,
        one_second_at: u64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Power(f64),
    Exponential,
}

/// Runs of one kind of input, at growing sizes.
#[derive(Clone, Debug)]
pub struct Series {
    pub metric: Metric,
    /// The call in OCaml, in terms of `size`.
    pub call: String,
    pub points: Vec<Point>,
    pub bound: Option<Claim>,
}

/// A function's bound, as runs are held to it.
#[derive(Clone, Debug)]
pub struct Claim {
    pub text: String,
    /// Whether it rests on something that the user declared, or that a made-up input may break.
    pub is_conditional: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub size: u64,
    pub measured: f64,
    /// The bound's value on this input, if its sizes could be read.
    pub allowed: Option<f64>,
}

/// An OCaml program that fails until the finding is repaired.
#[derive(Clone, Debug)]
pub struct Test {
    /// A valid name for a module's file, without `.ml`.
    pub name: String,
    pub source: String,
    /// The dune library that holds the function, if one does.
    pub library: Option<String>,
}

/// Why the runs showed no harm. None of these means that there is none.
#[derive(Clone, Debug)]
pub enum Miss {
    NeverReached {
        runs: usize,
    },
    NoGrowth {
        runs: usize,
    },
    /// It grew in small runs, but native code of this size did not overflow or take long.
    NoHarm {
        size: u64,
    },
    /// It grew in small runs, but one of this size met the cap on time or memory.
    Capped {
        size: u64,
    },
}

/// Why nothing was run.
#[derive(Clone, Debug)]
pub enum Hindrance {
    NotExported,
    /// No argument for this functor is known.
    InFunctor {
        entry: String,
        functor: String,
    },
    /// The position counts from 1.
    Argument {
        entry: String,
        position: usize,
    },
    TakesChannel {
        entry: String,
    },
    Effect {
        entry: String,
        effect: Effect,
    },
    /// A module that the function needs has one as it starts.
    EffectAtStart {
        module: String,
        effect: Effect,
    },
    /// With the compiler's words.
    Build(String),
    /// The program ended, or met a cap, before it could be given an input.
    Start,
    /// No input was found on which it returns or raises.
    NeverEnds {
        entry: String,
    },
}

#[derive(Clone, Debug)]
pub struct Effect {
    pub kind: EffectKind,
    pub name: String,
    pub location: Option<Location>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EffectKind {
    /// It uses files, sockets or processes.
    System,
    External,
    /// Its code is not at hand, or was not followed.
    Unseen,
}

/// One function beside its bound, for `--only`.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub function: String,
    pub location: Location,
    pub metric: Metric,
    pub series: Result<Series, Hindrance>,
}

impl Confirmation {
    pub fn demonstration(&self) -> Option<&Demonstration> {
        if let Self::Confirmed(demonstration) = self { Some(demonstration) } else { None }
    }

    pub fn test_mut(&mut self) -> Option<&mut Test> {
        if let Self::Confirmed(demonstration) = self { Some(&mut demonstration.test) } else { None }
    }
}

impl Series {
    /// The first run that took more than the bound allows.
    pub fn excess(&self) -> Option<&Point> {
        const ROUNDING: f64 = 1e-6;
        self.points.iter().find(|point| point.allowed.is_some_and(|allowed| point.measured > allowed + ROUNDING))
    }
}
