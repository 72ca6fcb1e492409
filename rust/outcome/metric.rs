//! What a bound counts.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Metric {
    Stack,
    StackNaive,
    Calls,
    Time,
    Heap,
    Ticks,
}

impl Metric {
    pub const ALL: [Self; 6] = [Self::Stack, Self::StackNaive, Self::Calls, Self::Time, Self::Heap, Self::Ticks];

    pub fn name(self) -> &'static str {
        match self {
            Self::Stack => "stack",
            Self::StackNaive => "stack-naive",
            Self::Calls => "calls",
            Self::Time => "time",
            Self::Heap => "heap",
            Self::Ticks => "ticks",
        }
    }

    /// An attribute's name cannot hold a dash, so there it is `stack_naive`.
    pub fn attribute_name(self) -> &'static str {
        if self == Self::StackNaive { "stack_naive" } else { self.name() }
    }

    /// Accepts the spelling of the command line and that of attributes.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|metric| metric.name() == name || metric.attribute_name() == name)
    }

    /// Whether a call gives back all that it took, as with frames. Under the other metrics costs add up.
    pub fn is_transient(self) -> bool {
        match self {
            Self::Stack | Self::StackNaive => true,
            Self::Calls | Self::Time | Self::Heap | Self::Ticks => false,
        }
    }

    /// Whether it grows with what a printer prints.
    pub fn sees_characters(self) -> bool {
        match self {
            Self::Time | Self::Heap => true,
            Self::Stack | Self::StackNaive | Self::Calls | Self::Ticks => false,
        }
    }

    /// Whether it can grow along a loop of library code that runs in constant stack.
    pub fn sees_loops(self) -> bool {
        match self {
            Self::StackNaive | Self::Calls | Self::Time | Self::Heap => true,
            Self::Stack | Self::Ticks => false,
        }
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self.name())
    }
}
