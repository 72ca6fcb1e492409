//! Why a function has its bound, or none.

use super::chain::Chain;
use super::text::{self, section};
use super::{Palette, Sources};
use crate::formula::Class;
use crate::location::Location;
use crate::outcome::{Derivation, FunctionReport, Metric, Outcome};

/// The first sentence about a function.
pub fn headline(function: &FunctionReport, metric: Metric) -> String {
    match &function.outcome {
        Outcome::Bounded(bound) => {
            let formula = bound.peak.text(&function.parameters);
            let unit = if formula == "1" { metric.unit_singular() } else { metric.unit() };
            format!("`{}` needs at most {formula} {unit} ({}).", function.name, bound.peak.class())
        }
        Outcome::Failed(reason) => {
            format!("`{}` has no bound on {}: {}.", function.name, metric.unit(), reason.origin)
        }
    }
}

/// The partial bound, short enough for a line, if it says anything.
pub fn partial_headline(function: &FunctionReport, metric: Metric) -> Option<String> {
    let (formula, apart_from) = function.brief_partial()?;
    partial_sentence(function, metric, &(formula + &apart_from))
}

fn partial_sentence(function: &FunctionReport, metric: Metric, bound: &str) -> Option<String> {
    let class = function.partial.as_ref().filter(|partial| !partial.is_empty)?.peak.class();
    Some(format!("Its partial bound on {} is {class}: {bound}.", metric.unit()))
}

/// A sentence for each unknown of the partial bound.
pub fn unknowns(function: &FunctionReport) -> impl Iterator<Item = (String, &Location)> {
    function.partial.iter().filter(|partial| !partial.is_empty).flat_map(|partial| {
        let names = partial.names(&function.parameters).split_off(function.parameters.len());
        let named = partial.unknowns.iter().zip(names);
        named.map(|(named, name)| (format!("`{name}`: {}", named.stands_for), &named.location))
    })
}

pub fn function(function: &FunctionReport, metric: Metric, sources: &Sources, palette: Palette) -> String {
    let mut out = sources.excerpt(&function.location, palette);
    out += &format!("{}\n", palette.outcome(&function.outcome, headline(function, metric)));
    if let Some(bound) = function.outcome.bound() {
        for alternative in &bound.alternatives {
            out += &format!("It also needs at most {}.\n", alternative.text(&function.parameters));
        }
        if let Some(net) = &bound.net {
            out += &format!("Its net charge is at most {}.\n", net.text(&function.parameters));
        }
    }
    let partial = function.partial_text().and_then(|whole| partial_sentence(function, metric, &whole));
    out.extend(partial.map(|sentence| sentence + "\n"));
    let chain = Chain::of(function, metric, None);
    if chain.steps.is_empty() && function.outcome.class() == Some(Class::Constant) {
        out += "Nothing that it does makes the cost grow with its arguments.\n";
    }
    out += &(text::chain(&chain, sources, palette) + "\n");
    out += &section("Unknowns", unknowns(function).map(|(text, place)| format!("{place}: {text}")), palette);
    out + &section("Assumes", function.all_assumed().into_iter(), palette)
}

/// The annotated type, then the worldviews before each step.
pub fn derivation(derivation: Option<&Derivation>, palette: Palette) -> String {
    let Some(Derivation { argument, result, remainder, steps }) = derivation else {
        return "There is no derivation to show.\n\n".to_owned();
    };
    let potentials =
        [format!("argument   {argument}"), format!("result     {result}"), format!("remainder  {remainder}")];
    let mut lines = Vec::new();
    for step in steps {
        lines.push(format!("{}  {}", palette.dim(&step.location), step.action));
        for (worldview, number) in step.worldviews.iter().zip(1..) {
            let mark = if worldview.tunnels { format!("  {}", palette.hint("(tunnels)")) } else { String::new() };
            lines.push(format!("    {number}. {}{mark}", worldview.potential));
        }
    }
    if steps.iter().flat_map(|step| &step.worldviews).any(|worldview| worldview.tunnels) {
        lines.push("A worldview that tunnels pays only the step's net cost, while another pays its peak.".to_owned());
    }
    section("Potential in the annotated type", potentials.into_iter(), palette)
        + &section("Worldviews before each step", lines.into_iter(), palette)
}
