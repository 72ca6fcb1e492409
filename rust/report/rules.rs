//! The stable codes of all that is reported.

use crate::outcome::UnknownKind;
use crate::outcome::growth::Pattern;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    ContractUnproved,
    ContractMisplaced,
    Worse,
    BaselineDiffers,
    Grows,
    NoBound(UnknownKind),
    Finding(Pattern),
    Idle,
}

pub struct RuleText {
    pub code: &'static str,
    pub name: &'static str,
    pub summary: &'static str,
}

impl Rule {
    pub const ALL: [Self; 23] = [
        Self::ContractUnproved,
        Self::ContractMisplaced,
        Self::Worse,
        Self::BaselineDiffers,
        Self::Grows,
        Self::NoBound(UnknownKind::MissingUnit),
        Self::NoBound(UnknownKind::External),
        Self::NoBound(UnknownKind::UnknownCallee),
        Self::NoBound(UnknownKind::UnknownSize),
        Self::NoBound(UnknownKind::NoPolynomial),
        Self::NoBound(UnknownKind::Unsupported),
        Self::NoBound(UnknownKind::Limit),
        Self::Finding(Pattern::LibraryFrames),
        Self::Finding(Pattern::OwnFrames),
        Self::Finding(Pattern::DeepTree),
        Self::Finding(Pattern::Unmeasured),
        Self::Finding(Pattern::Nesting),
        Self::Finding(Pattern::InsideLibrary),
        Self::Idle,
        Self::Finding(Pattern::GrowingWalk),
        Self::Finding(Pattern::RepeatedWalk),
        Self::Finding(Pattern::Exponential),
        Self::Finding(Pattern::Product),
    ];

    /// Users filter by the codes, so a code never changes its meaning.
    pub fn text(self) -> RuleText {
        use UnknownKind::{External, Limit, MissingUnit, NoPolynomial, UnknownCallee, UnknownSize, Unsupported};
        let (code, name, summary) = match self {
            Self::ContractUnproved => ("OB001", "contract-unproved", "A function's contract cannot be proved"),
            Self::ContractMisplaced => ("OB002", "contract-misplaced", "A contract covers no analysed function"),
            Self::Worse => ("OB003", "worse-than-baseline", "A function's class rose, or it lost its bound"),
            Self::BaselineDiffers => ("OB004", "baseline-differs", "A function differs from an exact baseline"),
            Self::Grows => ("OB101", "cost-grows", "A function's bound is linear or higher"),
            Self::NoBound(MissingUnit) => ("OB201", "missing-unit", "A callee's .cmt file was not found"),
            Self::NoBound(External) => ("OB202", "external", "An external has no declared cost"),
            Self::NoBound(UnknownCallee) => ("OB203", "unknown-callee", "A called function value cannot be traced"),
            Self::NoBound(UnknownSize) => ("OB204", "unknown-size", "The cost grows with a value of unknown size"),
            Self::NoBound(NoPolynomial) => ("OB205", "no-polynomial", "No polynomial bounds a recursion or a loop"),
            Self::NoBound(Unsupported) => ("OB206", "unsupported", "The function uses an unsupported construct"),
            Self::NoBound(Limit) => ("OB207", "limit", "The analysis of the function reached a limit"),
            Self::Finding(pattern) => match pattern {
                Pattern::LibraryFrames => ("OB111", "library-frames", "A library call keeps a frame for each element"),
                Pattern::OwnFrames => ("OB112", "recursion-frames", "A recursion keeps a frame for each element"),
                Pattern::DeepTree => ("OB113", "deep-tree", "A loop builds a deep tree that a recursion goes down"),
                Pattern::Unmeasured => ("OB114", "unbounded-recursion", "A recursion piles up frames with no bound"),
                Pattern::Nesting => ("OB115", "nesting", "A recursion keeps a frame for each level of nesting"),
                Pattern::InsideLibrary => ("OB116", "inside-library", "A library's stack grows with its own data"),
                Pattern::GrowingWalk => {
                    ("OB131", "growing-walk", "Each round of a loop goes over what the loop builds")
                }
                Pattern::RepeatedWalk => {
                    ("OB132", "repeated-walk", "Each round of a loop goes over a whole collection")
                }
                Pattern::Exponential => ("OB133", "double-visit", "A recursion visits the same part twice"),
                Pattern::Product => ("OB134", "product", "The time grows with a product of sizes"),
            },
            Self::Idle => ("OB120", "idle-attribute", "An acceptance or a short value matches no finding"),
        };
        RuleText { code, name, summary }
    }

    /// Whether recording the baseline again makes it pass.
    pub fn is_against_baseline(self) -> bool {
        matches!(self, Self::Worse | Self::BaselineDiffers | Self::Finding(_))
    }
}
