//! Why a function has its bound, or none.

use super::chain::Chain;
use super::text::{self, section};
use super::{Palette, Sources};
use crate::formula::Class;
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
    let chain = Chain::of(function, metric, None);
    if chain.steps.is_empty() && function.outcome.class() == Some(Class::Constant) {
        out += "Nothing that it does makes the cost grow with its arguments.\n";
    }
    out + &text::chain(&chain, sources, palette) + "\n" + &section("Assumes", function.assumed().into_iter(), palette)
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
