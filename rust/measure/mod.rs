//! Measures: the sizes of values, and how each unfolds at a constructor.
//!
//! A measure is defined by type declarations alone, and means the same whichever variable it is applied to. So the
//! choice of measures for a variable affects only how tight a bound is, never whether it holds.
//!
//! Containers are measured from the inside out. For `type doc = Text of string | Group of doc list`:
//!
//! ```text
//! depth(Group l)  = 1 + largest(depth(l[*]))
//! groups(Group l) = 1 + sum(groups(l[*]))
//! ```

mod describe;
mod family;
mod integer;

use std::sync::Arc;

pub use describe::{describe, describe_fact, describe_integer};
pub use family::{Balance, Case, Constructor, Family, FamilyKind, Layout, Slot};
pub use integer::{Linear, Quantity, Variable};

/// The variable that an [`Measure::Integer`] uses for the measured value.
pub const MEASURED: Variable = 0;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Measure {
    /// The nodes with this constructor: 0 or 1, if the type is not recursive.
    Count(Constructor),
    /// 0 if no node has this constructor, and infinite otherwise. A declared cost with an exception takes it.
    Barred(Constructor),
    /// All inner nodes, and those of the containers between them.
    Size(Arc<Family>),
    /// The inner nodes on the longest path, with those of branching containers.
    Depth(Arc<Family>),
    /// A field of a type that is not recursive; 0 under another constructor.
    Field(Slot, Arc<Measure>),
    /// A product of binomial coefficients of a field's measures, summed over all nodes.
    Total(Slot, Arc<[(Measure, u8)]>),
    /// A field's largest measure over all nodes.
    Largest(Slot, Arc<Measure>),
    /// As `Depth`, but a path may end by adding a field's measure.
    Deepest(Slot, Arc<Measure>),
    /// `max(0, e)`, with no constant in `e`.
    Integer(Linear),
}

/// A measure of a node is the largest of its alternatives.
#[derive(Clone, Debug, Default)]
pub struct Alternative {
    pub constant: i64,
    /// Summed. Each is a field, and a product of binomial coefficients of its measures.
    pub parts: Vec<(usize, Vec<(Measure, u8)>)>,
}

impl Measure {
    pub fn field(slot: Slot, inner: Measure) -> Self {
        match inner {
            Self::Integer(linear) => Self::Integer(linear.moved(MEASURED, &[slot])),
            inner => Self::Field(slot, Arc::new(inner)),
        }
    }

    /// The length of a string, bytes or an array.
    pub fn length() -> Self {
        Self::Integer(Linear::variable(MEASURED, true))
    }

    /// `max(0, x)` of an integer, or with a sign of -1, `max(0, -x)`.
    pub fn magnitude(sign: i64) -> Self {
        let value = Linear::variable(MEASURED, false);
        Self::Integer(if sign < 0 { value.negated() } else { value })
    }

    pub fn total(slot: Slot, inner: Measure) -> Self {
        Self::Total(slot, Arc::new([(inner, 1)]))
    }

    pub fn family(&self) -> Option<&Arc<Family>> {
        match self {
            Self::Count(constructor) | Self::Barred(constructor) => Some(&constructor.family),
            Self::Size(family) | Self::Depth(family) => Some(family),
            Self::Field(slot, _) | Self::Total(slot, _) | Self::Largest(slot, _) | Self::Deepest(slot, _) => {
                Some(&slot.constructor.family)
            }
            Self::Integer(_) => None,
        }
    }

    /// Whether it measures closures that nest without end. A function from outside is none of those.
    pub fn is_of_chain(&self) -> bool {
        self.family().is_some_and(|family| family.kind == FamilyKind::Chain)
    }

    pub fn is_of_list(&self) -> bool {
        self.family().is_some_and(|family| family.constructors().any(|constructor| constructor.is_list_cell()))
    }

    /// The measure that this one wraps, if it is a single one.
    pub fn inner(&self) -> Option<&Measure> {
        match self {
            Self::Field(_, inner) | Self::Largest(_, inner) | Self::Deepest(_, inner) => Some(inner),
            Self::Total(_, factors) => match &factors[..] {
                [(inner, 1)] => Some(inner),
                _ => None,
            },
            _ => None,
        }
    }

    /// The measure itself, the one that it wraps, and so on.
    pub fn layers(&self) -> impl Iterator<Item = &Measure> {
        std::iter::successors(Some(self), |measure| measure.inner())
    }

    pub fn nesting(&self) -> usize {
        match self {
            Self::Total(_, factors) => 1 + factors.iter().map(|factor| factor.0.nesting()).max().unwrap_or(0),
            Self::Integer(linear) => linear.terms.iter().map(|term| term.0.path.len()).max().unwrap_or(0),
            _ => self.inner().map_or(0, |inner| 1 + inner.nesting()),
        }
    }

    pub fn degree(&self) -> u32 {
        match self {
            Self::Total(_, factors) => factors.iter().map(|(inner, power)| inner.degree() * u32::from(*power)).sum(),
            _ => self.inner().map_or(1, Self::degree),
        }
    }

    /// Whether it takes the largest of its parts, rather than their sum.
    pub fn is_max(&self) -> bool {
        match self {
            Self::Depth(_) | Self::Largest(..) | Self::Deepest(..) => true,
            Self::Field(_, inner) => inner.is_max(),
            _ => false,
        }
    }

    pub fn is_depth(&self) -> bool {
        self.is_max() && matches!(self.layers().last(), Some(Self::Depth(_)))
    }

    /// What limits it, if it is the depth of balanced trees.
    pub fn balance(&self) -> Option<&Balance> {
        match self {
            Self::Depth(family) => family.balance.as_ref(),
            Self::Field(_, inner) | Self::Largest(_, inner) => inner.balance(),
            _ => None,
        }
    }

    /// The constructor that makes it infinite, if there is one.
    pub fn barred(&self) -> Option<&Constructor> {
        match self {
            Self::Barred(constructor) => Some(constructor),
            Self::Total(_, factors) => factors.iter().find_map(|factor| factor.0.barred()),
            _ => self.inner()?.barred(),
        }
    }

    /// Whether it goes over the nodes of a family that is wanted, at any level.
    pub fn ranges_over(&self, is_wanted: &impl Fn(&Family) -> bool) -> bool {
        let is_own = !matches!(self, Self::Field(..)) && self.family().is_some_and(|family| is_wanted(family));
        is_own
            || match self {
                Self::Total(_, factors) => factors.iter().any(|(inner, _)| inner.ranges_over(is_wanted)),
                _ => self.inner().is_some_and(|inner| inner.ranges_over(is_wanted)),
            }
    }

    /// Whether it only says which constructor a value has.
    pub fn is_indicator(&self) -> bool {
        matches!(self.layers().last(), Some(Self::Count(constructor)) if !constructor.family.recursive)
    }

    /// Measures whose sum is the number of inner nodes, or for a large family at least that.
    pub fn counts(family: &Arc<Family>) -> Vec<Self> {
        if family.is_large() {
            return vec![Self::Size(family.clone())];
        }
        family.inner_constructors().map(Self::Count).collect()
    }

    /// Sum measures that together are at least this one.
    pub fn above(&self) -> Vec<Self> {
        let nodes = |family: &Arc<Family>| {
            if family.has_deep_containers { vec![Self::Size(family.clone())] } else { Self::counts(family) }
        };
        let totals = |slot: &Slot, inner: &Self| -> Vec<Self> {
            inner.above().into_iter().map(|sum| Self::total(slot.clone(), sum)).collect()
        };
        match self {
            Self::Depth(family) => nodes(family),
            Self::Largest(slot, inner) => totals(slot, inner),
            Self::Deepest(slot, inner) => [nodes(&slot.constructor.family), totals(slot, inner)].concat(),
            Self::Field(slot, inner) => inner.above().into_iter().map(|sum| Self::field(slot.clone(), sum)).collect(),
            _ => vec![self.clone()],
        }
    }

    /// The measures of a field whose sum, or largest, is what the nodes inside the field add to this measure.
    pub fn through(&self, layout: &Layout) -> Vec<Self> {
        let (family, arguments) = match layout {
            Layout::Other | Layout::Parameter(_) => return Vec::new(),
            Layout::Node | Layout::NodeOrParameter(_) => return vec![self.clone()],
            Layout::Container(family, arguments) => (family, arguments),
        };
        let mut lifted = Vec::new();
        for constructor in family.constructors() {
            for (field, (_, inside)) in constructor.case().fields.iter().enumerate() {
                for inner in self.through(&inside.applied(arguments)) {
                    let slot = Slot { constructor: constructor.clone(), field };
                    lifted.push(match self {
                        _ if !family.recursive => Self::field(slot, inner),
                        Self::Depth(_) | Self::Deepest(..) if family.branching => Self::Deepest(slot, Arc::new(inner)),
                        _ if self.is_max() => Self::Largest(slot, Arc::new(inner)),
                        _ => Self::total(slot, inner),
                    });
                }
            }
        }
        if matches!(self, Self::Size(_)) && family.recursive && !lifted.is_empty() {
            lifted.extend(if family.has_containers { vec![Self::Size(family.clone())] } else { Self::counts(family) });
        }
        lifted
    }

    /// This measure of a node built with `constructor`. `None` if it is not a measure of that type, or is infinite.
    pub fn unfold(&self, constructor: &Constructor) -> Option<Vec<Alternative>> {
        let constructor = self.family()?.adopt(constructor)?;
        let case = constructor.case();
        let mut parts = Vec::new();
        for (field, (_, layout)) in case.fields.iter().enumerate() {
            parts.extend(self.through(layout).into_iter().map(|inner| (field, vec![(inner, 1)])));
        }
        let mut constant = 0;
        match self {
            Self::Barred(barred) if *barred == constructor => return None,
            Self::Count(counted) => constant = i64::from(*counted == constructor),
            Self::Size(_) | Self::Depth(_) | Self::Deepest(..) => constant = i64::from(case.is_inner()),
            _ => {}
        }
        match self {
            Self::Total(slot, factors) if slot.constructor == constructor => parts.push((slot.field, factors.to_vec())),
            Self::Field(slot, inner) | Self::Largest(slot, inner) | Self::Deepest(slot, inner)
                if slot.constructor == constructor =>
            {
                parts.push((slot.field, vec![((**inner).clone(), 1)]));
            }
            _ => {}
        }
        if self.is_max() && !parts.is_empty() {
            return Some(parts.into_iter().map(|part| Alternative { constant, parts: vec![part] }).collect());
        }
        Some(vec![Alternative { constant, parts }])
    }
}
