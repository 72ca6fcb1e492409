//! Reads `bounds.*` attributes. The compiler ignores them, so a misspelling has to be caught here.

use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};

use crate::formula::{Class, Formula};
use crate::frontend::{Loaded, LoadedInterface, Loader, Locations, source_text};
use crate::ir::{ACCEPT, Attribute, BALANCED, Definition, Entry, Interface, REQUIRES, SHORT, Unit, parameter_names};
use crate::link::Linker;
use crate::location::Location;
use crate::outcome::Metric;
use crate::report::{Palette, Sources};
use crate::suggest::{advice, closest};

/// Lifts a module's contract from one function.
const EXEMPT: &str = "any";
const TICK: &str = "bounds.tick";
const SIZE: &str = "bounds.assume.size";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Contract(Metric),
    Declaration,
    /// A tick, a primitive, or another tool's attribute.
    Other,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Demand {
    Any,
    Class(Class),
    Formula(Formula),
}

/// An attribute, and the file that holds it.
#[derive(Clone, Copy)]
pub struct Written<'a> {
    pub attribute: &'a Attribute,
    locations: &'a Locations,
    /// `None` in an implementation.
    pub interface: Option<&'a Interface>,
}

/// Those of the implementation, then those of the interface.
pub fn written<'a>(
    unit: Option<&'a Loaded>,
    interface: Option<&'a LoadedInterface>,
) -> impl Iterator<Item = Written<'a>> {
    let own = unit.map(|loaded| (&loaded.unit.attributes, &loaded.locations, None));
    let exported = interface.map(|own| (&own.interface.attributes, &own.locations, Some(&own.interface)));
    own.into_iter().chain(exported).flat_map(|(attributes, locations, interface)| {
        attributes.iter().map(move |attribute| Written { attribute, locations, interface })
    })
}

fn known_names() -> Vec<(String, Meaning)> {
    let metrics = Metric::ALL.into_iter().flat_map(|metric| {
        let name = metric.attribute_name();
        [(format!("bounds.{name}"), Meaning::Contract(metric)), (format!("bounds.assume.{name}"), Meaning::Declaration)]
    });
    let others = [
        (SIZE, Meaning::Declaration),
        ("bounds.assume.unless", Meaning::Declaration),
        (TICK, Meaning::Other),
        ("bounds.primitive", Meaning::Other),
        (ACCEPT, Meaning::Other),
        (SHORT, Meaning::Other),
        (BALANCED, Meaning::Other),
        (REQUIRES, Meaning::Other),
    ];
    metrics.chain(others.map(|(name, meaning)| (name.to_owned(), meaning))).collect()
}

pub fn meaning(name: &str) -> Result<Meaning> {
    let known = known_names();
    if let Some((_, meaning)) = known.iter().find(|(known, _)| known == name) {
        return Ok(*meaning);
    }
    let names = || known.iter().map(|(name, _)| name.as_str());
    let (head, tail) = name.split_once('.').unwrap_or((name, ""));
    let nearest = closest(tail, names().filter_map(|name| name.strip_prefix("bounds.")));
    if head != "bounds" && closest(head, ["bounds"]).and(nearest).is_none() {
        return Ok(Meaning::Other);
    }
    let advice = match nearest {
        Some(tail) => format!("did you mean `bounds.{tail}`?"),
        None => {
            let declares = |name: &str| name.starts_with("bounds.assume");
            let alike: Vec<_> = names().filter(|known| declares(known) == declares(name)).collect();
            format!("use one of `{}`", alike.join("`, `"))
        }
    };
    bail!("`{name}` is not an attribute of ocaml-bounds; {advice}")
}

fn demand(text: &str, parameters: &[String]) -> Result<Demand> {
    let text = text.trim();
    if text.starts_with("O(") {
        bail!("`{text}` is neither a class nor a formula; {}", advice(text, Class::ALL.map(Class::name)));
    }
    if text == EXEMPT {
        return Ok(Demand::Any);
    }
    if let Some(class) = Class::named(text) {
        return Ok(Demand::Class(class));
    }
    let word = text.starts_with(char::is_alphabetic) && text.chars().all(char::is_alphabetic);
    if word && !parameters.iter().any(|parameter| parameter == text) {
        bail!("`{text}` is not a class; {}", advice(text, Class::ALL.map(Class::name)));
    }
    Formula::parse(text, parameters).map(Demand::Formula)
}

impl Written<'_> {
    pub fn location(&self) -> Location {
        self.locations.of(self.attribute.span)
    }

    /// Gives an error the compiler's format.
    pub fn located<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| {
            let excerpt = Sources::new(source_text).excerpt(&self.location(), Palette::PLAIN);
            anyhow!("{excerpt}Error: {error:#}")
        })
    }

    pub fn meaning(&self) -> Result<Meaning> {
        self.located(meaning(&self.attribute.name))
    }

    pub fn payload(&self) -> Result<&str> {
        let name = &self.attribute.name;
        let payload = self.attribute.payload.as_deref();
        // `[@@bounds.stack-naive "x"]` parses as `bounds.stack` with an expression.
        let dash = if name.ends_with(".stack") { "; the metric stack-naive is spelt `stack_naive` here" } else { "" };
        self.located(
            payload.with_context(|| format!("`{name}` takes one string, as in [@@{name} \"length(arg0)\"]{dash}")),
        )
    }

    /// The labels of the `val` called `name`, if the attribute is in an interface that has one.
    fn labels(&self, name: &str) -> Option<Vec<String>> {
        let value = self.interface?.values.iter().rfind(|value| value.name == name)?;
        let labels = value.parameters.iter().enumerate();
        Some(labels.map(|(position, (label, _))| label.clone().unwrap_or(format!("arg{position}"))).collect())
    }

    /// What the contract asks of `entry`. An interface may use its own labels or the implementation's names.
    pub fn demand(&self, entry: Option<&Entry>) -> Result<Demand> {
        let text = self.payload()?;
        let parameters = entry.map(|entry| parameter_names(&entry.parameters)).unwrap_or_default();
        let labels = self.labels(&self.attribute.owner);
        let demand = demand(text, &parameters).or_else(|error| match labels {
            Some(labels) => demand(text, &labels).map_err(|_| error),
            None => Err(error),
        });
        let whom = entry.map(|entry| format!(" of `{}`", entry.name)).unwrap_or_default();
        self.located(demand.with_context(|| format!("cannot read the contract{whom}")))
    }

    /// The function that carries the attribute.
    pub fn entry(&self, unit: &Unit) -> Option<usize> {
        let Attribute { owner, binder, on_module, .. } = self.attribute;
        match self.interface {
            _ if *on_module => None,
            Some(_) => unit.exported_entry(owner),
            None => unit.entries.iter().position(|entry| Some(entry.binder) == *binder),
        }
    }

    /// Higher is narrower.
    pub fn scope(&self) -> usize {
        if self.attribute.on_module { self.attribute.owner.len() } else { usize::MAX }
    }

    pub fn exempts(&self) -> bool {
        self.attribute.payload.as_deref().map(str::trim) == Some(EXEMPT)
    }

    fn validate(&self, loaded: Option<&Arc<Loaded>>, loader: &Loader) -> Result<()> {
        let unit = loaded.map(|loaded| &loaded.unit);
        let entry = unit.and_then(|unit| Some(&unit.entries[self.entry(unit)?]));
        match self.meaning()? {
            Meaning::Other if self.attribute.name == TICK => self.located(Err(anyhow!(
                "`{TICK}` goes on an expression, with a number: (e [@{TICK} 2]); for a contract, did you mean `bounds.ticks`?"
            ))),
            Meaning::Other if self.interface.is_some() && [ACCEPT, SHORT].contains(&self.attribute.name.as_str()) => {
                self.located(Err(anyhow!("`{}` goes in the implementation, on the code that it speaks of", self.attribute.name)))
            }
            Meaning::Other if self.attribute.name == ACCEPT && self.attribute.payload.as_deref().is_none_or(|reason| reason.trim().is_empty()) => {
                self.located(Err(anyhow!("`{ACCEPT}` takes a reason, as in [@{ACCEPT} \"a command line has few arguments\"]")))
            }
            Meaning::Other if self.attribute.name == BALANCED => self.located(self.validate_balance(unit)),
            Meaning::Other if self.attribute.name == REQUIRES => {
                let text = self.payload()?;
                match loaded.filter(|_| self.interface.is_none()) {
                    Some(loaded) => self.located(Linker::new(loader).check_precondition(loaded, self.attribute, text)),
                    None => self.located(Err(anyhow!("`{REQUIRES}` goes on a top-level function, in the implementation"))),
                }
            }
            Meaning::Other => Ok(()),
            Meaning::Contract(_) if unit.is_none() => self.located(Err(anyhow!(
                "a file for --assume declares costs and holds no contracts; did you mean `{}`?",
                self.attribute.name.replacen("bounds.", "bounds.assume.", 1)
            ))),
            Meaning::Contract(_) if entry.is_none() && !self.attribute.on_module => self.payload().map(drop),
            Meaning::Contract(_) => self.demand(entry).map(drop),
            Meaning::Declaration if self.interface.is_none() && self.attribute.binder.is_none() => {
                self.located(Err(anyhow!("a declared cost goes on an `external`, a top-level `let` or a `val`")))
            }
            Meaning::Declaration => self.validate_declaration(entry),
        }
    }

    fn validate_balance(&self, unit: Option<&Unit>) -> Result<()> {
        let binder = unit.zip(self.attribute.binder).map(|(unit, binder)| &unit.binders[binder.index()]);
        if !binder.is_some_and(|binder| matches!(binder.definition, Definition::Data { .. })) {
            bail!("`{BALANCED}` goes on the definition of a variant or a record, in the implementation");
        }
        match self.attribute.payload.as_deref().map(|factor| factor.trim().parse::<u32>()) {
            None | Some(Ok(1..)) => Ok(()),
            Some(_) => bail!(
                "`{BALANCED}` takes nothing, or how many logarithms deep a tree can be, as in [@@{BALANCED} \"3\"]"
            ),
        }
    }

    fn validate_declaration(&self, entry: Option<&Entry>) -> Result<()> {
        let text = self.payload()?.trim();
        // A size may also be a bare parameter, which the result is no larger than.
        let bare = text.starts_with(char::is_lowercase)
            && text.chars().all(|letter| letter.is_alphanumeric() || "_'".contains(letter));
        let text = &if bare && self.attribute.name == SIZE { format!("size({text})") } else { text.to_owned() };
        let namings =
            entry.map(|entry| parameter_names(&entry.parameters)).into_iter().chain(self.labels(&self.attribute.owner));
        let mut attempts: Vec<_> = namings.map(|names| Formula::parse(text, &names)).collect();
        if attempts.is_empty() {
            attempts.push(Formula::parse(text, &[]));
        }
        let parsed = match attempts.iter().position(Result::is_ok) {
            None if Class::named(text).is_some() => {
                Err(anyhow!("`{text}` is a class; a declaration needs a formula, such as `1` or `length(arg0)`"))
            }
            best => attempts.swap_remove(best.unwrap_or(0)).map(drop),
        };
        self.located(parsed.context("cannot read the declaration"))
    }
}

/// The errors in a unit and its interface, or in a file of declarations, which has no unit.
pub fn validate(
    loaded: Option<&Arc<Loaded>>,
    interface: Option<&LoadedInterface>,
    loader: &Loader,
) -> Vec<anyhow::Error> {
    written(loaded.map(Arc::as_ref), interface).filter_map(|written| written.validate(loaded, loader).err()).collect()
}
