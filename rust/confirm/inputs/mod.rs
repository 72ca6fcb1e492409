//! Makes a function's arguments from their types and from a set of choices.
//!
//! Along any path into a value, one thing at most grows with `size`, so an input is never larger than linear.

mod choices;
mod dictionary;
mod functions;
mod nesting;
mod sealed;
mod text;

pub use choices::Choices;
use choices::Place;
pub use dictionary::{Dictionary, quoted};

use super::recipe::{Call, Recipe};
use super::signature::{Function, Signature, Substitution, unlabelled};
use super::types::{Case, Type};

/// Below this depth a value is as small as its type allows.
const ROOMY_DEPTH: usize = 5;
/// A type that has no value this shallow gets none.
const DEEPEST: usize = 12;
/// The most parts that are tried for one input.
const EFFORT: usize = 3000;
/// The parts of a value are numbered from 0, so this is none of them.
const SHRINKING: usize = 1 << 20;
/// The variable that counts the rounds of a repetition.
const INDEX: &str = "i";

/// What all the inputs of a function have in common.
#[derive(Clone, Copy)]
pub struct Palette<'a, 'd> {
    pub signature: &'a Signature,
    pub dictionary: &'d Dictionary,
    /// Whether a function among the arguments must cost no more than a bound assumes.
    pub has_cheap_functions: bool,
    pub allows_channels: bool,
}

/// What a part of a value may depend on.
#[derive(Clone, Copy, PartialEq)]
enum Freedom {
    Grows,
    /// It is one of many, and can differ by [`INDEX`].
    Repeats,
    Fixed,
}

#[derive(Clone, Copy)]
struct Context {
    place: Place,
    freedom: Freedom,
    depth: usize,
}

impl Context {
    fn part(self, number: usize) -> Self {
        Self { place: self.place.part(number), depth: self.depth + 1, ..self }
    }

    fn with(self, freedom: Freedom) -> Self {
        Self { freedom, ..self }
    }

    /// For what stands beside the part that grows.
    fn small(self) -> Self {
        if self.freedom == Freedom::Grows { self.with(Freedom::Fixed) } else { self }
    }
}

struct Maker<'a, 'c> {
    palette: Palette<'a, 'c>,
    choices: &'c mut Choices,
    effort: usize,
}

impl<'a> Palette<'a, '_> {
    /// The error is the position of an argument that cannot be made.
    pub fn call(self, function: &'a Function, choices: &mut Choices) -> Result<Call<'a>, usize> {
        choices.start();
        let mut maker = Maker { palette: self, choices, effort: EFFORT };
        let argument = |(position, parameter)| {
            let context = Context { place: Place::default().part(position), freedom: Freedom::Grows, depth: 0 };
            maker.argument(&Substitution::default().apply(parameter), context).ok_or(position)
        };
        let arguments = function.parameters.iter().enumerate().map(argument).collect::<Result<_, _>>()?;
        Ok(Call { function, arguments })
    }
}

fn index<'a>() -> Recipe<'a> {
    Recipe::variable(INDEX)
}

impl<'a> Maker<'a, '_> {
    fn pick(&mut self, context: Context, options: usize) -> usize {
        if context.depth > ROOMY_DEPTH + 2 { 0 } else { self.choices.pick(context.place, options) }
    }

    /// The chosen option, or else the first that can be made.
    fn first_of<T>(
        &mut self,
        context: Context,
        options: usize,
        make: impl Fn(&mut Self, usize) -> Option<T>,
    ) -> Option<T> {
        let chosen = self.pick(context, options);
        [chosen]
            .into_iter()
            .chain((0..options).filter(|other| *other != chosen))
            .take(options)
            .find_map(|option| make(self, option))
    }

    /// An optional one is left out at first.
    fn argument(&mut self, parameter: &Type, context: Context) -> Option<Recipe<'a>> {
        let (label, ty) = unlabelled(parameter);
        let is_plain = label.starts_with('?') && self.pick(context.part(0), 2) == 0;
        self.value(ty, if is_plain { context.small().part(1) } else { context })
    }

    fn value(&mut self, ty: &Type, context: Context) -> Option<Recipe<'a>> {
        self.effort = self.effort.checked_sub(1).filter(|_| context.depth <= DEEPEST)?;
        let is_compound = matches!(ty, Type::Int | Type::String | Type::List(_) | Type::Tuple(_) | Type::Named(..));
        let shrinks =
            is_compound && context.freedom == Freedom::Grows && self.choices.shrinks(context.place.part(SHRINKING));
        let context =
            if shrinks { Context { place: context.place.part(SHRINKING + 1), ..context.small() } } else { context };
        let mut converted = |function, ty: &Type| Some(Recipe::library(function, [self.value(ty, context)?]));
        match ty {
            Type::Float => converted("float_of_int", &Type::Int),
            Type::Boxed(name) if name == "int32" => converted("Int32.of_int", &Type::Int),
            Type::Boxed(name) if name == "int64" => converted("Int64.of_int", &Type::Int),
            Type::Boxed(_) => converted("Nativeint.of_int", &Type::Int),
            Type::Bytes => converted("Bytes.of_string", &Type::String),
            Type::Lexbuf => converted("Lexing.from_string", &Type::String),
            Type::Lazy(content) => converted("Lazy.from_val", content),
            Type::Sequence(element) => converted("List.to_seq", &Type::List(element.clone())),
            Type::Channel => converted("reading", &Type::String).filter(|_| self.palette.allows_channels),
            Type::Output => self.palette.allows_channels.then_some(Recipe::Library("stdout")),
            Type::Formatter => Some(Recipe::library("silent", [Recipe::Library("()")])),
            Type::Exception => Some(Recipe::Library("Exit")),
            // A declaration's own variables are those of a row, or of a polymorphic field.
            Type::Int | Type::Variable(_) => Some(self.integer(context)),
            Type::Char => Some(self.character(context)),
            Type::String => Some(self.text(context)),
            Type::List(element) => Some(self.list(element, context).unwrap_or(Recipe::List(Vec::new()))),
            Type::Array(element) => Some(match self.value(&Type::List(element.clone()), context)? {
                Recipe::Apply(callee, arguments) if *callee == Recipe::Library("List.init") => {
                    Recipe::Apply(Box::new(Recipe::Library("Array.init")), arguments)
                }
                list => Recipe::library("Array.of_list", [list]),
            }),
            Type::Tuple(parts) => self.all(parts, context).map(Recipe::Tuple),
            Type::Arrow(..) => self.function(ty, context),
            Type::Labelled(_, ty) | Type::Element(ty) => self.value(ty, context),
            Type::Named(declaration, arguments) => self.named(ty, *declaration, arguments, context),
            Type::Opaque | Type::Parameter(_) => None,
        }
    }

    fn all(&mut self, types: &[Type], context: Context) -> Option<Vec<Recipe<'a>>> {
        types.iter().enumerate().map(|(position, ty)| self.value(ty, context.part(position))).collect()
    }

    fn integer(&mut self, context: Context) -> Recipe<'a> {
        let (with, size) =
            (|operator, left, right| Recipe::library(operator, [left, Recipe::Int(right)]), Recipe::size);
        let mut options = match context.freedom {
            Freedom::Grows => vec![size(), Recipe::Int(0), Recipe::Int(1), with("-", size(), 1), with("/", size(), 2)],
            Freedom::Repeats => {
                let (falling, scrambled) =
                    (Recipe::library("-", [size(), index()]), Recipe::library("Hashtbl.hash", [index()]));
                vec![
                    index(),
                    Recipe::Int(0),
                    Recipe::Int(1),
                    falling,
                    scrambled,
                    with("mod", index(), 2),
                    with("*", index(), 2),
                ]
            }
            Freedom::Fixed => vec![Recipe::Int(0), Recipe::Int(1), size()],
        };
        match self.pick(context, options.len() + 2) {
            chosen if chosen < options.len() => options.swap_remove(chosen),
            _ => Recipe::Int(self.constant(&self.palette.dictionary.numbers, context)),
        }
    }

    fn constant<T: Copy>(&mut self, constants: &[T], context: Context) -> T {
        constants[self.choices.pick(context.place.part(0), constants.len())]
    }

    fn character(&mut self, context: Context) -> Recipe<'a> {
        if context.freedom == Freedom::Repeats && self.pick(context, 2) == 1 {
            let letter = Recipe::library("mod", [index(), Recipe::Int(26)]);
            return Recipe::library("Char.chr", [Recipe::library("+", [Recipe::Int(b'a'.into()), letter])]);
        }
        Recipe::Char(self.constant(&self.palette.dictionary.characters, context))
    }

    /// One of many elements, which may take turns between two kinds.
    fn element(&mut self, ty: &Type, context: Context) -> Option<Recipe<'a>> {
        let context = context.with(Freedom::Repeats);
        let first = self.value(ty, context.part(0))?;
        if self.pick(context, 2) == 0 {
            return Some(first);
        }
        let is_even = Recipe::library("=", [Recipe::library("mod", [index(), Recipe::Int(2)]), Recipe::Int(0)]);
        Some(Recipe::If(Box::new([is_even, first, self.value(ty, context.part(1))?])))
    }

    fn list(&mut self, element: &Type, context: Context) -> Option<Recipe<'a>> {
        if context.freedom != Freedom::Grows {
            let length = if context.depth > ROOMY_DEPTH { 0 } else { self.pick(context, 3) };
            return self.all(&vec![element.clone(); length], context).map(Recipe::List);
        }
        let (option, small) = (self.pick(context, 7), context.small().part(1));
        let mut long = || {
            let element = Recipe::function(&[INDEX], self.element(element, context.part(0))?);
            Some(Recipe::library("List.init", [Recipe::size(), element]))
        };
        Some(match option {
            0 => long()?,
            1 => Recipe::library("snoc", [long()?, self.value(element, small)?]),
            2 => {
                let rest = long()?;
                Recipe::Cons(Box::new(self.value(element, small)?), Box::new(rest))
            }
            3 => Recipe::List(vec![self.value(element, context.part(2))?]),
            4 => Recipe::List(vec![self.value(element, context.part(2))?, self.value(element, small)?]),
            5 => Recipe::List(vec![self.value(element, small)?, self.value(element, context.part(2))?]),
            _ => self.list(element, small)?,
        })
    }

    fn named(&mut self, ty: &Type, declaration: usize, arguments: &[Type], context: Context) -> Option<Recipe<'a>> {
        let signature = self.palette.signature;
        let (declared, family) = (&signature.declarations[declaration], &signature.families[declaration]);
        let Some(qualifier) = declared.qualifier.as_deref() else { return self.sealed(ty, context) };
        let mut cases: Vec<&Case> = declared.cases.iter().collect();
        let is_recursive = |case: &Case| case.fields.iter().any(|field| field.ty.mentions(family, true));
        if context.freedom == Freedom::Grows && !family.is_empty() && context.depth < ROOMY_DEPTH {
            // The outermost value nests at first, and any other is flat at first.
            let nests = self.pick(context.part(0), 2) == context.depth.min(1);
            if let Some(nested) = nests.then(|| self.nested(ty, context.part(1))).flatten() {
                return Some(nested);
            }
        }
        let context = if context.depth >= ROOMY_DEPTH && !family.is_empty() { context.small() } else { context };
        match context.freedom {
            Freedom::Grows => cases.sort_by_key(|case| (!is_recursive(case), case.fields.is_empty())),
            Freedom::Repeats | Freedom::Fixed => cases.sort_by_key(|case| is_recursive(case)),
        }
        self.first_of(context, cases.len(), |maker, option| {
            let inside = Context { place: context.place.part(2 + option), ..context };
            let fields = maker.all(&cases[option].field_types(arguments), inside)?;
            Some(Recipe::Data { qualifier, case: cases[option], fields })
        })
    }
}
