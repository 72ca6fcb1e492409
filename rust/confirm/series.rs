//! Measures one input at several sizes, and evaluates the function's bound on each.

use anyhow::Result;

use super::growth::FUEL;
use super::recipe::{Call, Recipe};
use super::server::{Dumped, Ending, Request, Server, Usage};
use super::signature::{Signature, Substitution, unlabelled};
use super::sizes::{Arguments, Formula, Value};
use super::types::{Case, Layout, Type};
use crate::outcome::confirmation::{Claim, Point, Series};
use crate::outcome::{Assumption, FunctionReport, Metric};

pub struct Measurer<'s, 'a> {
    pub server: &'s mut Server<'a>,
    pub signature: &'a Signature,
    pub metric: Metric,
    pub report: Option<&'s FunctionReport>,
}

/// What bytecode shows. Its words are more than native code's.
pub fn cost(metric: Metric, usage: &Usage) -> f64 {
    match metric {
        Metric::Stack | Metric::StackNaive => usage.frames as f64,
        Metric::Calls => usage.calls as f64,
        Metric::Time => usage.steps() as f64,
        Metric::Heap => usage.words as f64,
        Metric::Ticks => usage.ticks,
    }
}

pub fn request(metric: Metric) -> Request {
    if matches!(metric, Metric::Stack | Metric::StackNaive) { Request::Frames } else { Request::Plain }
}

/// Whether a function among the arguments does more than the one call that a bound assumes.
fn has_dear_function(recipe: &Recipe) -> bool {
    match recipe {
        Recipe::Function(_, body) => !body.parts().is_empty(),
        // These call their function while the input is built.
        Recipe::Apply(callee, arguments) if matches!(**callee, Recipe::Library(_)) => {
            arguments.iter().any(|(_, argument)| match argument {
                Recipe::Function(_, body) => has_dear_function(body),
                other => has_dear_function(other),
            })
        }
        other => other.parts().into_iter().any(has_dear_function),
    }
}

impl<'a> Measurer<'_, 'a> {
    fn value(&self, ty: &Type, dumped: &Dumped) -> Value<'a> {
        match (ty, dumped) {
            (Type::Int | Type::Char | Type::Variable(_), Dumped::Integer(number)) => Value::Int(*number),
            (Type::String | Type::Bytes, Dumped::Text(length)) => Value::Text(*length),
            (Type::Array(element), Dumped::Block(_, items)) => {
                Value::Items(items.iter().map(|item| self.value(element, item)).collect())
            }
            (Type::Tuple(types), Dumped::Block(_, parts)) => {
                Value::Tuple(types.iter().zip(parts).map(|(ty, part)| self.value(ty, part)).collect())
            }
            (Type::List(element), _) => {
                self.value(&Type::Named(self.signature.list, vec![(**element).clone()]), dumped)
            }
            (Type::Labelled(_, ty), _) => self.value(ty, dumped),
            (Type::Named(declaration, arguments), _) => {
                let declaration = &self.signature.canonical(*declaration);
                let declared = &self.signature.declarations[*declaration];
                if let Some(manifest) = &declared.manifest {
                    return self.value(&manifest.instance(arguments), dumped);
                }
                let Some((case, fields)) =
                    declared.cases.iter().find_map(|case| Some((case, fields_of(case, dumped)?)))
                else {
                    return Value::Other;
                };
                let fields =
                    case.field_types(arguments).iter().zip(fields).map(|(ty, field)| self.value(ty, field)).collect();
                Value::Data { declaration: *declaration, case, fields }
            }
            _ => Value::Other,
        }
    }

    /// A sequence, a channel and a lexer's buffer are measured by what they were made from.
    fn arguments(&mut self, call: &Call, size: u64) -> Result<Option<Vec<Value<'a>>>> {
        let types: Vec<_> =
            call.function.parameters.iter().map(|ty| Substitution::default().apply(unlabelled(ty).1)).collect();
        let sources = types.iter().zip(&call.arguments).map(|pair| match pair {
            (Type::Sequence(_) | Type::Channel | Type::Lexbuf, Recipe::Apply(_, made_from)) => made_from[0].1.clone(),
            (_, recipe) => recipe.clone(),
        });
        let Some(dumped) = self.server.dump(&sources.collect::<Vec<_>>(), size, FUEL)? else { return Ok(None) };
        let value = |(ty, dumped): (&Type, &Dumped)| match ty {
            Type::Sequence(element) => self.value(&Type::List(element.clone()), dumped),
            Type::Channel | Type::Lexbuf => Value::Input(Box::new(self.value(&Type::String, dumped))),
            _ => self.value(ty, dumped),
        };
        Ok(Some(types.iter().zip(&dumped).map(value).collect()))
    }

    /// The lowest of the bound's formulas.
    fn allowed(&mut self, call: &Call, size: u64, measured: f64) -> Result<Option<f64>> {
        let Some((report, bound)) = self.report.and_then(|report| Some((report, report.outcome.bound()?))) else {
            return Ok(None);
        };
        let Some(values) = self.arguments(call, size)? else { return Ok(None) };
        // The size of a module's own cell cannot be read.
        if report.parameters.len() != values.len() {
            return Ok(None);
        }
        let mut arguments = Arguments::new(&self.signature.declarations, &self.signature.families, &values);
        let largest_log = arguments.log;
        let mut lowest = |log: i64| {
            arguments.log = log;
            let evaluate = |formula: &crate::formula::Formula| {
                let written = serde_json::json!({ "text": "", "terms": formula.terms });
                arguments.evaluate(&serde_json::from_value::<Formula>(written).ok()?).ok()
            };
            [&bound.peak].into_iter().chain(&bound.alternatives).filter_map(evaluate).reduce(f64::min)
        };
        // The code may halve a larger number than the size, so only the largest logarithm shows an excess.
        let likely = lowest((u64::BITS - size.leading_zeros()).into());
        Ok(if likely.is_some_and(|likely| likely < measured) { lowest(largest_log) } else { likely })
    }

    /// `words` gives what native code allocates at a size.
    pub fn series(
        &mut self,
        call: &Call,
        text: String,
        sizes: &[u64],
        words: &dyn Fn(u64) -> Option<f64>,
    ) -> Result<Series> {
        let assumes =
            |is_wanted: fn(&Assumption) -> bool| self.report.is_some_and(|report| report.assumes.iter().any(is_wanted));
        let compares_cheaply = assumes(|assumption| *assumption == Assumption::CheapComparison);
        let is_conditional = assumes(|assumption| {
            matches!(
                assumption,
                Assumption::Declared(_)
                    | Assumption::Primitive(_)
                    | Assumption::Balanced(..)
                    | Assumption::Provided(_)
                    | Assumption::Model(_)
            )
        });
        let report = self.report.filter(|_| !call.arguments.iter().any(has_dear_function));
        let claim = |report: &FunctionReport| {
            Some(Claim { text: report.outcome.bound()?.peak.text(&report.parameters), is_conditional })
        };
        let mut series = Series { metric: self.metric, call: text, points: Vec::new(), bound: report.and_then(claim) };
        for &size in sizes {
            let mut usage = self.server.run(call, size, FUEL, request(self.metric))?;
            if usage.ending == Ending::Exhausted {
                break;
            }
            usage.compared *= u64::from(!compares_cheaply);
            let measured = if self.metric == Metric::Heap { words(size) } else { Some(cost(self.metric, &usage)) };
            if let Some(measured) = measured.filter(|_| usage.has_ended()) {
                let allowed = if series.bound.is_some() { self.allowed(call, size, measured)? } else { None };
                series.points.push(Point { size, measured, allowed });
            }
        }
        Ok(series)
    }
}

/// `None` if the value has another constructor.
fn fields_of<'d>(case: &Case, dumped: &'d Dumped) -> Option<&'d [Dumped]> {
    match (case.layout, dumped) {
        (Layout::Unboxed, _) => Some(std::slice::from_ref(dumped)),
        (_, Dumped::Integer(tag)) if case.fields.is_empty() && *tag == case.tag => Some(&[]),
        (Layout::Hashed, Dumped::Block(_, fields)) if matches!(fields[..], [Dumped::Integer(tag), _] if tag == case.tag) => {
            Some(&fields[1..])
        }
        (Layout::Tagged, Dumped::Block(tag, fields)) if *tag == case.tag && fields.len() == case.fields.len() => {
            Some(fields)
        }
        (Layout::Floats, Dumped::Block(_, fields)) => Some(fields),
        _ => None,
    }
}
