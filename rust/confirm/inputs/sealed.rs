//! Values of abstract types, made by the functions that their modules export.

use super::nesting::REST;
use super::{Context, Freedom, INDEX, Maker, ROOMY_DEPTH};
use crate::confirm::recipe::Recipe;
use crate::confirm::signature::{Function, Substitution, unlabelled};
use crate::confirm::types::Type;

/// Those whose names start so are tried first, in this order.
const STARTING_NAMES: [&str; 5] = ["empty", "create", "return", "make", "of_"];
const GROWING_NAMES: [&str; 7] = ["of_list", "add", "push", "cons", "insert", "of_string", "of_"];

/// A function, at the types that make it build the wanted one.
struct Builder<'a> {
    function: &'a Function,
    parameters: Vec<Type>,
    /// The position of the value that it adds to.
    extends: Option<usize>,
    /// Whether it changes that value, and returns nothing.
    is_in_place: bool,
    /// What takes the value out of an option or a result.
    unwrap: Option<&'static str>,
}

impl Builder<'_> {
    fn rank(&self, names: &[&str]) -> (usize, usize) {
        let name = self.function.name.rsplit('.').next().unwrap_or_default();
        (
            names.iter().position(|known| name.starts_with(known)).unwrap_or(names.len()),
            name.len() + self.parameters.len(),
        )
    }
}

impl<'a> Maker<'a, '_> {
    fn builder(&self, function: &'a Function, wanted: &Type) -> Option<Builder<'a>> {
        let result_is = |name: &str| matches!(&function.result, Type::Named(index, _) if self.palette.signature.declarations[*index].name == name);
        let unwrap = [("option", "Option.get"), ("result", "Result.get_ok")].into_iter().find(|pair| result_is(pair.0));
        let is_in_place = result_is("unit");
        let is_wanted = |ty: &&Type| matches!(ty, Type::Named(..));
        let substitution = match (&function.result, unwrap) {
            _ if is_in_place => (function.parameters.iter().map(|parameter| unlabelled(parameter).1))
                .filter(is_wanted)
                .find_map(|ty| Substitution::matching(ty, wanted))?,
            (Type::Named(_, contents), Some(_)) => Substitution::matching(contents.first()?, wanted)?,
            (result, _) => Substitution::matching(result, wanted)?,
        };
        let parameters: Vec<_> = function.parameters.iter().map(|parameter| substitution.apply(parameter)).collect();
        let extends = parameters.iter().position(|parameter| unlabelled(parameter).1 == wanted);
        Some(Builder { function, parameters, extends, is_in_place, unwrap: unwrap.map(|pair| pair.1) })
    }

    pub(super) fn sealed(&mut self, ty: &Type, context: Context) -> Option<Recipe<'a>> {
        let mut builders: Vec<_> =
            self.palette.signature.builders.iter().filter_map(|function| self.builder(function, ty)).collect();
        if context.freedom != Freedom::Grows || context.depth > ROOMY_DEPTH {
            builders.retain(|builder| builder.extends.is_none());
            // Elements differ if they are made of something.
            let is_constant = |builder: &Builder| context.freedom == Freedom::Repeats && builder.parameters.is_empty();
            builders.sort_by_key(|builder| (is_constant(builder), builder.rank(&STARTING_NAMES)));
            let make = |maker: &mut Self, option: usize| maker.applied(&builders[option], context.small().part(option));
            return self.first_of(context, builders.len(), make);
        }
        builders.sort_by_key(|builder| builder.rank(&GROWING_NAMES));
        self.first_of(context, builders.len(), |maker, option| {
            let (builder, context) = (&builders[option], context.part(option));
            if builder.extends.is_none() {
                return maker.applied(builder, context);
            }
            let first =
                maker.sealed(ty, Context { place: context.place.part(builder.parameters.len()), ..context.small() })?;
            let step = Recipe::function(&[INDEX, REST], maker.applied(builder, context.with(Freedom::Repeats))?);
            Some(Recipe::library(if builder.is_in_place { "fill" } else { "nest" }, [Recipe::size(), first, step]))
        })
    }

    fn applied(&mut self, builder: &Builder<'a>, context: Context) -> Option<Recipe<'a>> {
        let argument = |(position, parameter)| {
            let value = match builder.extends == Some(position) {
                true => Recipe::variable(REST),
                false => self.argument(parameter, context.part(position))?,
            };
            Some((unlabelled(parameter).0.to_owned(), value))
        };
        let arguments: Vec<_> = builder.parameters.iter().enumerate().map(argument).collect::<Option<_>>()?;
        let callee = Recipe::Exported(builder.function);
        let built = if arguments.is_empty() { callee } else { Recipe::Apply(Box::new(callee), arguments) };
        Some(builder.unwrap.into_iter().fold(built, |built, unwrap| Recipe::library(unwrap, [built])))
    }
}
