//! Functions as arguments.

use super::{Context, Freedom, INDEX, Maker};
use crate::confirm::recipe::Recipe;
use crate::confirm::signature::unlabelled;
use crate::confirm::types::Type;

const RESULT: &str = "result";

/// What the function does.
#[derive(Clone, Copy)]
enum Behaviour {
    Compares,
    Equates,
    /// With the parameter's position.
    Returns(usize),
    Constant,
    /// Takes this parameter for a counter, and returns what the next one gives, until it reaches the size.
    Unfolds(usize),
    /// The same, but it passes the next one to a callback, as the edges of a path do.
    Leads {
        counter: usize,
        callback: usize,
    },
    /// Calls this parameter once for each number below the size.
    Iterates(usize),
    CallsOnce(usize),
}

/// The parameters and the result.
fn uncurried(ty: &Type) -> (Vec<&Type>, &Type) {
    let (mut parameters, mut result) = (Vec::new(), ty);
    while let Type::Arrow(parameter, rest) = result {
        parameters.push(&**parameter);
        result = rest;
    }
    (parameters, result)
}

impl<'a> Maker<'a, '_> {
    fn is_named(&self, ty: &Type, name: &str) -> bool {
        matches!(ty, Type::Named(index, _) if self.palette.signature.declarations[*index].name == name)
    }

    fn behaviours(&self, parameters: &[&Type], result: &Type, context: Context) -> Vec<Behaviour> {
        let types: Vec<_> = parameters.iter().map(|parameter| unlabelled(parameter).1).collect();
        let positions =
            |is_wanted: &dyn Fn(&Type) -> bool| (0..types.len()).filter(|at| is_wanted(types[*at])).collect::<Vec<_>>();
        let mut behaviours = Vec::new();
        if !self.palette.has_cheap_functions && context.freedom == Freedom::Grows {
            let counters = positions(&|ty| *ty == Type::Int);
            for callback in positions(&|ty| matches!(ty, Type::Arrow(..))) {
                if uncurried(types[callback]).1 == result {
                    behaviours.extend(counters.iter().map(|&counter| Behaviour::Leads { counter, callback }));
                    behaviours.push(Behaviour::CallsOnce(callback));
                }
                behaviours.extend(self.is_named(result, "unit").then_some(Behaviour::Iterates(callback)));
            }
        }
        let is_binary = matches!(parameters, [first, second] if first == second && **first == Type::Int);
        behaviours.extend((is_binary && *result == Type::Int).then_some(Behaviour::Compares));
        behaviours.extend((is_binary && self.is_named(result, "bool")).then_some(Behaviour::Equates));
        behaviours.extend(positions(&|ty| ty == result).into_iter().map(Behaviour::Returns));
        behaviours.push(Behaviour::Constant);
        if !self.palette.has_cheap_functions && context.freedom == Freedom::Grows && !self.is_named(result, "unit") {
            behaviours.extend(positions(&|ty| *ty == Type::Int).into_iter().map(Behaviour::Unfolds));
        }
        behaviours
    }

    pub(super) fn function(&mut self, ty: &Type, context: Context) -> Option<Recipe<'a>> {
        let (parameters, result) = uncurried(ty);
        let behaviours = self.behaviours(&parameters, result, context);
        self.first_of(context, behaviours.len(), |maker, option| {
            maker.behaving(behaviours[option], &parameters, result, context.part(option))
        })
    }

    fn behaving(
        &mut self,
        behaviour: Behaviour,
        parameters: &[&Type],
        result: &Type,
        context: Context,
    ) -> Option<Recipe<'a>> {
        let name = |position: usize| if parameters.len() == 1 { "x".to_owned() } else { format!("x{}", position + 1) };
        let named = parameters.iter().enumerate().map(|(position, ty)| (unlabelled(ty).0.to_owned(), name(position)));
        let function = |body| Recipe::Function(named.clone().collect(), Box::new(body));
        let calling = |maker: &mut Self, callback: usize, freedom| {
            let argument = |(position, ty): (usize, &Type)| {
                Some((unlabelled(ty).0.to_owned(), maker.argument(ty, context.part(position).with(freedom))?))
            };
            let arguments = uncurried(unlabelled(parameters[callback]).1).0.into_iter().enumerate().map(argument);
            Some(Recipe::Apply(Box::new(Recipe::Variable(name(callback))), arguments.collect::<Option<_>>()?))
        };
        let counting = |maker: &mut Self, counter: usize, step: Recipe<'a>| {
            let counter = Recipe::Variable(name(counter));
            let next = Recipe::library("+", [counter.clone(), Recipe::Int(1)]);
            let step = if step.uses(INDEX) { Recipe::Let(INDEX.to_owned(), Box::new([next, step])) } else { step };
            let end = maker
                .value(result, Context { depth: super::ROOMY_DEPTH + 1, ..context.part(parameters.len()).small() })?;
            Some(Recipe::If(Box::new([Recipe::library("<", [counter, Recipe::size()]), step, end])))
        };
        Some(match behaviour {
            Behaviour::Compares => Recipe::Library("compare"),
            Behaviour::Equates => Recipe::Library("="),
            Behaviour::Returns(position) => function(Recipe::Variable(name(position))),
            Behaviour::Constant => {
                let grows = !self.palette.has_cheap_functions && self.pick(context.part(0), 2) == 1;
                match self.value(result, if grows { context.part(1) } else { context.part(1).small() })? {
                    plain if plain.parts().is_empty() => function(plain),
                    // It is built once, and not in each call.
                    built => Recipe::Let(RESULT.to_owned(), Box::new([built, function(Recipe::variable(RESULT))])),
                }
            }
            Behaviour::Unfolds(counter) => {
                let step = self.value(result, context.part(0).with(Freedom::Repeats))?;
                function(counting(self, counter, step)?)
            }
            Behaviour::Leads { counter, callback } => {
                // An iterator keeps its frame, since it has more to visit.
                let keep = if self.is_named(result, "unit") { "ignore" } else { "Sys.opaque_identity" };
                let step = Recipe::library(keep, [calling(self, callback, Freedom::Repeats)?]);
                function(counting(self, counter, step)?)
            }
            Behaviour::Iterates(callback) => {
                let visit = Recipe::function(&[INDEX], calling(self, callback, Freedom::Repeats)?);
                function(Recipe::library("each", [Recipe::size(), visit]))
            }
            Behaviour::CallsOnce(callback) => function(calling(self, callback, Freedom::Fixed)?),
        })
    }
}
