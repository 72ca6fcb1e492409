//! How large a size can be, as far as a finding needs to know: a constant, or what it comes from.

use smallvec::{SmallVec, smallvec};

use super::SiteId;
use super::aspect::{Aspect, Size};
use crate::measure::Variable;
use crate::outcome::MOST_FRAMES;

/// An extent with more sources than this forgets which parts of its parameters they are.
const MOST_SOURCES: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Source {
    pub root: Root,
    /// A depth can come from a length, through a loop that nests a tree.
    pub deepened: Option<Deepened>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Root {
    Parameter(Variable, Aspect),
    /// Input, a mutable place, or anything else of unknown size.
    Outside,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Deepened {
    /// The first call from the project's own code will take the blame.
    InLibrary,
    /// The same for the project's own fold, which only calls the function that nests.
    InHelper(Helper),
    At(SiteId),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Helper {
    pub instance: u32,
    /// Whether the function that it was given is of its own unit.
    pub is_given_locally: bool,
}

/// The larger of `floor`, and `offset` more than the largest source.
#[derive(Default, PartialEq, Eq, Hash)]
pub struct Extent {
    pub floor: i64,
    pub offset: i64,
    /// Sorted, and distinct.
    pub sources: Sources,
}

type Sources = SmallVec<[Source; 1]>;

/// Copies the sources at once, where the derived one would push each.
impl Clone for Extent {
    fn clone(&self) -> Self {
        Self { sources: Sources::from_slice(&self.sources), ..*self }
    }
}

fn sorted(mut sources: Sources) -> Sources {
    sources.sort_unstable();
    sources.dedup();
    sources
}

impl Extent {
    pub fn constant(floor: i64) -> Self {
        Self { floor: floor.max(0), ..Self::default() }
    }

    pub fn from(root: Root) -> Self {
        Self { sources: smallvec![Source { root, deepened: None }], ..Self::default() }
    }

    /// Whether no argument can make it large.
    pub fn is_small(&self) -> bool {
        self.sources.is_empty() && self.floor <= MOST_FRAMES
    }

    /// Whether it can be large whatever the arguments are.
    pub fn is_large(&self) -> bool {
        self.floor > MOST_FRAMES || self.sources.iter().any(|source| source.root == Root::Outside)
    }

    pub fn or(mut self, mut other: Self) -> Self {
        let offsets =
            [&self, &other].into_iter().filter(|extent| !extent.sources.is_empty()).map(|extent| extent.offset);
        let offset = offsets.max().unwrap_or(0);
        if self.sources.len() < other.sources.len() {
            std::mem::swap(&mut self.sources, &mut other.sources);
        }
        if !other.sources.is_empty() && self.sources != other.sources {
            other.sources.iter().for_each(|&source| self.add(source));
        }
        if self.sources.len() > MOST_SOURCES && self.sources.iter().any(|source| !source.is_coarse()) {
            self.sources = sorted(self.sources.into_iter().map(Source::coarse).collect());
        }
        Self { floor: self.floor.max(other.floor), offset, sources: self.sources }
    }

    fn add(&mut self, source: Source) {
        if !self.sources.iter().any(|known| known.covers(&source)) {
            if source.is_coarse() {
                self.sources.retain(|known| !source.covers(known));
            }
            self.sources.insert(self.sources.partition_point(|known| *known < source), source);
        }
    }

    pub fn plus(self, other: Self) -> Self {
        let offset = match (self.sources.is_empty(), other.sources.is_empty()) {
            (true, true) => 0,
            (true, false) => other.offset.saturating_add(self.floor),
            (false, true) => self.offset.saturating_add(other.floor),
            // It is more than either, which is all that a loop needs to be seen to grow.
            (false, false) => self.offset.max(other.offset).saturating_add(1),
        };
        let floor = self.floor.saturating_add(other.floor);
        Self { floor, offset, ..self.or(other) }
    }

    /// By a constant, which may be negative.
    pub fn shifted(self, by: i64) -> Self {
        let offset = if self.sources.is_empty() { 0 } else { self.offset.saturating_add(by) };
        Self { floor: self.floor.saturating_add(by).max(0), offset, ..self }
    }

    pub fn deepened(self, deepened: impl Fn(Option<Deepened>) -> Option<Deepened>) -> Self {
        let sources = self.sources.into_iter().map(|source| Source { deepened: deepened(source.deepened), ..source });
        Self { sources: sorted(sources.collect()), ..self }
    }

    /// Whether it exceeds `earlier` in more than its sources.
    pub fn outgrows(&self, earlier: &Self) -> bool {
        self.floor > earlier.floor || self.offset > earlier.offset
    }
}

impl Source {
    fn is_coarse(&self) -> bool {
        match &self.root {
            Root::Parameter(_, aspect) => aspect.path.is_empty() && aspect.size == Size::Any,
            Root::Outside => true,
        }
    }

    fn covers(&self, other: &Self) -> bool {
        let roots = match (&self.root, &other.root) {
            (Root::Parameter(ours, aspect), Root::Parameter(theirs, part)) => {
                ours == theirs && (aspect == part || self.is_coarse())
            }
            (ours, theirs) => ours == theirs,
        };
        roots && self.deepened == other.deepened
    }

    fn coarse(self) -> Self {
        match self.root {
            Root::Parameter(variable, _) => Self { root: Root::Parameter(variable, Aspect::of(Size::Any)), ..self },
            Root::Outside => self,
        }
    }
}
