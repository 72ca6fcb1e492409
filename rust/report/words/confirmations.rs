//! What runs have shown, as sentences.

use crate::outcome::confirmation::{
    Confirmation, Effect, EffectKind, Harm, Hindrance, Measurement, Miss, Order, Series,
};
use crate::outcome::growth::Scan;
use crate::report::summary::counted;

/// An order this close to a whole power is called that.
const NEARLY: f64 = 0.25;
const ALLOW: &str = "`--allow-effects` runs it";

/// With commas between the thousands.
pub fn grouped(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}

/// Ticks and bounds can have fractions.
pub fn amount(value: f64) -> String {
    if value >= 0.0 && (value.fract() == 0.0 || value >= 1000.0) {
        grouped(value.ceil() as u64)
    } else {
        format!("{value:.2}")
    }
}

impl Order {
    pub fn text(self) -> String {
        match self {
            Self::Exponential => "exponential".to_owned(),
            Self::Power(power) if (power - power.round()).abs() <= NEARLY => format!("n^{}", power.round()),
            Self::Power(power) => format!("n^{power:.1}"),
        }
    }
}

impl Effect {
    fn text(&self) -> String {
        let place = self.location.as_ref().map(|location| format!(" ({location})")).unwrap_or_default();
        match self.kind {
            EffectKind::System => format!("`{}`{place}, which uses files, sockets or processes", self.name),
            EffectKind::External => format!("`{}`{place}, an external whose effects are not known", self.name),
            EffectKind::Unseen if self.name.is_empty() => format!("code that was not followed{place}"),
            EffectKind::Unseen => format!("`{}`{place}, whose code was not followed", self.name),
        }
    }
}

impl Hindrance {
    pub fn reason(&self) -> String {
        match self {
            Self::NotExported => "No function that can be called from outside its module reaches it.".to_owned(),
            Self::InFunctor { entry, functor } => {
                format!("`{entry}` lies in `{functor}`, for which no argument could be made.")
            }
            Self::Argument { entry, position } => {
                format!("No value could be made for argument {position} of `{entry}`.")
            }
            Self::TakesChannel { entry } => format!("`{entry}` takes a channel, and so needs a file. {ALLOW}."),
            Self::Effect { entry, effect } => format!("`{entry}` can reach {}. {ALLOW}.", effect.text()),
            Self::EffectAtStart { module, effect } => {
                format!("As it starts, `{module}` can reach {}. {ALLOW}.", effect.text())
            }
            Self::Build(complaint) => format!("It could not be built: {}", complaint.replace('`', "'")),
            Self::Start => "Its modules did not get through their start.".to_owned(),
            Self::NeverEnds { entry } => format!("No small input was found on which `{entry}` ends."),
        }
    }
}

impl Miss {
    fn reason(&self) -> String {
        let what = match *self {
            Self::NeverReached { runs } => format!("None of {} reached this line", counted(runs, "run")),
            Self::NoGrowth { runs } => format!("The cost of this line did not grow so in {}", counted(runs, "run")),
            Self::NoHarm { size } => {
                format!("Its cost grew in small runs, but native code did no harm up to size {}", grouped(size))
            }
            Self::Capped { size } => {
                format!("Its cost grew in small runs, but a run of size {} met a cap on time or memory", grouped(size))
            }
        };
        format!("{what}. The finding stands: other inputs may show it.")
    }
}

impl Confirmation {
    pub fn verdict(&self) -> &'static str {
        match self {
            Self::Confirmed(_) => "confirmed",
            Self::NotReproduced(_) => "not-reproduced",
            Self::NotRun(_) => "not-run",
        }
    }

    pub fn reason(&self) -> String {
        match self {
            Self::Confirmed(shown) => match shown.harm {
                Harm::Overflow { at, bytes_per_element, stack_bytes, is_default, is_caught } => format!(
                    "`{}` overflows {} stack of {} MiB at size {}, with {bytes_per_element} bytes for each element.{}{}",
                    shown.entry,
                    if is_default { "the default" } else { "a" },
                    grouped(stack_bytes >> 20),
                    grouped(at),
                    if is_caught { " It catches the `Stack_overflow`, and goes on." } else { "" },
                    if is_default { "" } else { " Filling the default stack is past the caps on time or memory." },
                ),
                Harm::Slow { order, one_second_at } => format!(
                    "The steps of `{}` grow {}, and a call takes about a second at size {}.",
                    shown.entry,
                    if order == Order::Exponential {
                        "exponentially".to_owned()
                    } else {
                        format!("as {}", order.text())
                    },
                    grouped(one_second_at),
                ),
            },
            Self::NotReproduced(miss) => miss.reason(),
            Self::NotRun(hindrance) => hindrance.reason(),
        }
    }

    pub fn sentence(&self) -> String {
        let verdict = match self {
            Self::Confirmed(_) => "Confirmed",
            Self::NotReproduced(_) => "Not reproduced",
            Self::NotRun(_) => "Not run",
        };
        format!("{verdict}: {}", self.reason())
    }
}

/// `None` unless a run took more than the bound.
pub fn excess_sentence(function: &str, series: &Series) -> Option<String> {
    let (point, claim) = (series.excess()?, series.bound.as_ref()?);
    let blame = match claim.is_conditional {
        true => {
            "Unless one of its assumptions fails on this input (`explain` lists them), this is a bug in ocaml-bounds"
        }
        false => "This is a bug in ocaml-bounds",
    };
    Some(format!(
        "FALSE BOUND: at size {}, `{function}` took {} {}, and its bound `{}` allows {}. {blame}. Please report it, with the input.",
        point.size,
        amount(point.measured),
        series.metric.unit(),
        claim.text,
        amount(point.allowed?),
    ))
}

impl Measurement {
    pub fn verdict(&self) -> &'static str {
        match &self.series {
            Err(_) => "not-run",
            Ok(series) if series.excess().is_some() => "exceeds",
            Ok(series) if series.points.iter().any(|point| point.allowed.is_some()) => "within",
            Ok(_) => "not-compared",
        }
    }

    pub fn sentence(&self) -> String {
        let (function, metric) = (&self.function, self.metric);
        let series = match &self.series {
            Ok(series) => series,
            Err(hindrance) => return format!("`{function}` was not run under {metric}. {}", hindrance.reason()),
        };
        excess_sentence(function, series).unwrap_or_else(|| match &series.bound {
            None => format!("`{function}` has no bound under {metric} to compare with."),
            Some(claim) if self.verdict() == "within" => {
                format!("Under {metric}, these runs of `{function}` are within its bound `{}`.", claim.text)
            }
            Some(claim) => format!(
                "Under {metric}, `{function}` has the bound `{}`, whose sizes cannot be read from the input.",
                claim.text
            ),
        })
    }
}

impl Scan {
    /// Such as " 2 confirmed, 1 not reproduced, 0 not run.", or nothing without runs.
    pub(super) fn verdicts(&self) -> String {
        let verdicts: Vec<_> =
            self.open().filter_map(|finding| Some(finding.confirmation.as_ref()?.verdict())).collect();
        let count = |verdict: &str| {
            format!("{} {}", verdicts.iter().filter(|own| **own == verdict).count(), verdict.replace('-', " "))
        };
        if verdicts.is_empty() {
            String::new()
        } else {
            format!(" {}.", ["confirmed", "not-reproduced", "not-run"].map(count).join(", "))
        }
    }
}
