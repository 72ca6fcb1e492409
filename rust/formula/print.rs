//! Formulas as text. `parse` reads back all that is written here, except for partial bounds.

use std::fmt;

use super::{Class, Formula, IntegerTerm, Place, Selector, Size, Step};
use crate::rational::Rational;

impl Formula {
    /// Such as `1/2*length(l)^2 - 1/2*length(l)`. An argument past the end of `parameters` is `argN`.
    pub fn text(&self, parameters: &[String]) -> String {
        sum(self.terms.iter().map(|term| (term.coefficient.clone(), product(&term.factors, parameters))))
    }

    /// How many arguments there must be for its sizes.
    pub fn arguments(&self) -> usize {
        let places = self.terms.iter().flat_map(|term| &term.factors).flat_map(Size::free_places);
        places.map(|(argument, _)| argument + 1).max().unwrap_or(0)
    }

    /// Its leading term with every size as `n`, such as `n log n`.
    pub fn order(&self) -> String {
        let power = |base: &str, power: u32| match power {
            0 => None,
            1 => Some(base.to_owned()),
            _ => Some(format!("{base}^{power}")),
        };
        let (degree, logs) = self.terms.iter().map(|term| (term.degree(), term.logs())).max().unwrap_or_default();
        let size = power(if self.class() == Class::Depth { "depth" } else { "n" }, degree);
        let parts: Vec<_> = size.into_iter().chain(power("log", logs).map(|log| log + " n")).collect();
        if parts.is_empty() { "1".to_owned() } else { parts.join(" ") }
    }
}

/// Joins coefficients and their products; an empty product is 1.
fn sum(terms: impl IntoIterator<Item = (Rational, String)>) -> String {
    let mut text = String::new();
    for (coefficient, product) in terms {
        text += match (text.is_empty(), coefficient.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text += &match coefficient.abs() {
            magnitude if product.is_empty() => magnitude.to_string(),
            magnitude if magnitude == Rational::ONE => product,
            magnitude => format!("{magnitude}*{product}"),
        };
    }
    if text.is_empty() { "0".to_owned() } else { text }
}

fn product(factors: &[Size], parameters: &[String]) -> String {
    let powers = factors.chunk_by(Size::eq).map(|run| match run.len() {
        1 => run[0].text(parameters),
        power => format!("{}^{power}", run[0].text(parameters)),
    });
    powers.collect::<Vec<_>>().join("*")
}

/// What is added comes first, so that it reads `hi - lo + 1` and `10 - i`.
fn linear(terms: &[IntegerTerm], constant: i64, parameters: &[String]) -> String {
    let variable = |term: &IntegerTerm| {
        let place = term.place.text(parameters);
        (Rational::from(term.coefficient), if term.length { format!("length({place})") } else { place })
    };
    let (mut parts, subtracted): (Vec<_>, Vec<_>) = terms.iter().map(variable).partition(|part| part.0.is_positive());
    let constant_first = parts.is_empty() && constant > 0;
    parts.extend(subtracted);
    if constant != 0 {
        parts.insert(if constant_first { 0 } else { parts.len() }, (constant.into(), String::new()));
    }
    sum(parts)
}

impl Size {
    pub fn text(&self, parameters: &[String]) -> String {
        let list = |of: &[Self]| of.iter().map(|size| size.text(parameters)).collect::<Vec<_>>().join(", ");
        let aggregate = |name: &str, body: String, place: &Place, of: &[Self]| {
            let body = if body.is_empty() { "1" } else { &body };
            if place.path.is_empty() || Place::ranged_over(of).as_ref() == Some(place) {
                format!("{name}({body})")
            } else {
                format!("{name}({body} over {})", place.text(parameters))
            }
        };
        match self {
            Self::Count { place, constructor: Some(name), .. } => format!("count({name}, {})", place.text(parameters)),
            Self::Count { place, list: false, .. } => format!("count({})", place.text(parameters)),
            Self::Count { place, .. } | Self::Length { place } => format!("length({})", place.text(parameters)),
            Self::Size { place } => format!("size({})", place.text(parameters)),
            Self::Depth { place } => format!("depth({})", place.text(parameters)),
            Self::Integer { terms, constant } => format!("max(0, {})", linear(terms, *constant, parameters)),
            Self::Sum { place, of } => aggregate("sum", product(of, parameters), place, of),
            Self::Largest { place, of } => aggregate("largest", list(of), place, of),
            Self::Deepest { place, of } => aggregate("deepest", list(of), place, of),
            Self::Log => "log(N)".to_owned(),
            Self::Rounds { place } => format!("rounds({})", place.text(parameters)),
            Self::Max { of } => format!("max({})", list(of)),
        }
    }

    /// The places that it mentions. An aggregate binds its last step, so only the container counts.
    fn free_places(&self) -> Vec<(usize, &[Step])> {
        match self {
            Self::Count { place, .. }
            | Self::Size { place }
            | Self::Depth { place }
            | Self::Length { place }
            | Self::Rounds { place } => {
                vec![(place.arg, &place.path)]
            }
            Self::Integer { terms, .. } => terms.iter().map(|term| (term.place.arg, &term.place.path[..])).collect(),
            Self::Sum { place, .. } | Self::Largest { place, .. } | Self::Deepest { place, .. } => {
                vec![(place.arg, &place.path[..place.path.len().saturating_sub(1)])]
            }
            Self::Log => Vec::new(),
            Self::Max { of } => of.iter().flat_map(Self::free_places).collect(),
        }
    }
}

impl Place {
    pub fn text(&self, parameters: &[String]) -> String {
        let name = parameters.get(self.arg).cloned().unwrap_or_else(|| format!("arg{}", self.arg));
        self.path.iter().fold(name, |text, step| text + &step.to_string())
    }

    /// The elements that an aggregate of `sizes` ranges over unless it says otherwise: the innermost that hold them all.
    pub(super) fn ranged_over(sizes: &[Size]) -> Option<Self> {
        let mut places = sizes.iter().flat_map(Size::free_places);
        let (arg, mut shared) = places.next()?;
        for (other, path) in places {
            if other != arg {
                return None;
            }
            shared = &shared[..shared.iter().zip(path).take_while(|(left, right)| left == right).count()];
        }
        let last = shared.iter().rposition(|step| matches!(step, Step::Each { .. }))?;
        Some(Self { arg, path: shared[..=last].to_vec() })
    }
}

impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Part(field) => write!(out, ".{field}"),
            Self::Case { constructor, field } => write!(out, ".{constructor}.{field}"),
            Self::Each { each, field: Selector::Index(0) } if each == "::" => write!(out, "[*]"),
            Self::Each { each, field } => write!(out, "[{each}.{field}]"),
        }
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Index(index) => write!(out, "{index}"),
            Self::Name(name) => write!(out, "{name}"),
        }
    }
}

impl Class {
    pub const ALL: [Self; 6] =
        [Self::Constant, Self::Depth, Self::Linear, Self::Quadratic, Self::Cubic, Self::Polynomial];

    pub fn name(self) -> &'static str {
        match self {
            Self::Constant => "constant",
            Self::Depth => "depth",
            Self::Linear => "linear",
            Self::Quadratic => "quadratic",
            Self::Cubic => "cubic",
            Self::Polynomial => "polynomial",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|class| class.name() == name)
    }
}

impl fmt::Display for Class {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(self.name())
    }
}
