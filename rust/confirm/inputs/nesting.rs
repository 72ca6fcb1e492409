//! Values that grow in depth: one link, wrapped around the rest again and again.

use super::{Context, Freedom, INDEX, Maker};
use crate::confirm::recipe::Recipe;
use crate::confirm::types::Type;

/// The variable for what a link wraps.
pub const REST: &str = "rest";
/// A link leads back to its own type within this many steps.
const LONGEST_LINK: usize = 7;

#[derive(Clone, Copy)]
struct Link<'t> {
    whole: &'t Type,
    /// Whether every child is the rest, which makes a full tree.
    is_full: bool,
    steps: usize,
}

impl<'a> Maker<'a, '_> {
    pub(super) fn nested(&mut self, ty: &Type, context: Context) -> Option<Recipe<'a>> {
        let is_full = self.pick(context, 4) == 3;
        let link = self.link(ty, Link { whole: ty, is_full, steps: 0 }, context.part(0).with(Freedom::Repeats))?;
        let count = if is_full { Recipe::library("log2", [Recipe::size()]) } else { Recipe::size() };
        let end = self.value(ty, context.part(1).small())?;
        Some(Recipe::library("nest", [count, end, Recipe::function(&[INDEX, REST], link)]))
    }

    fn leads_back(&self, ty: &Type, link: Link) -> bool {
        matches!(link.whole, Type::Named(whole, _) if ty.mentions(&self.palette.signature.families[*whole], true))
    }

    /// A value of the type that holds the rest.
    fn link(&mut self, ty: &Type, link: Link, context: Context) -> Option<Recipe<'a>> {
        // A link may be two nodes, of different kinds.
        if link.steps > 0 && ty == link.whole && (link.steps > 2 || link.is_full || self.pick(context.part(0), 3) < 2) {
            return Some(Recipe::variable(REST));
        }
        self.effort = self.effort.checked_sub(1).filter(|_| link.steps < LONGEST_LINK)?;
        let (inner, inside) =
            (Link { steps: link.steps + 1, ..link }, Context { place: context.place.part(1), ..context });
        match ty {
            Type::List(element) => {
                let holder = self.link(element, inner, inside)?;
                Some(Recipe::List(match self.pick(context, 3) {
                    _ if link.is_full => vec![holder.clone(), holder],
                    0 => vec![holder],
                    1 => vec![holder, self.value(element, context.part(2))?],
                    _ => vec![self.value(element, context.part(2))?, holder],
                }))
            }
            Type::Array(element) => {
                Some(Recipe::library("Array.of_list", [self.link(&Type::List(element.clone()), link, context)?]))
            }
            Type::Lazy(content) => Some(Recipe::library("Lazy.from_val", [self.link(content, inner, inside)?])),
            Type::Arrow(argument, result) if !matches!(**argument, Type::Labelled(..)) => {
                Some(Recipe::function(&["_"], self.link(result, inner, inside)?))
            }
            Type::Tuple(parts) => self.linking_fields(parts, inner, inside).map(Recipe::Tuple),
            Type::Named(declaration, arguments) => {
                let declared = &self.palette.signature.declarations[*declaration];
                let qualifier = declared.qualifier.as_deref()?;
                let cases = declared.cases.iter().map(|case| (case, case.field_types(arguments)));
                let cases: Vec<_> =
                    cases.filter(|(_, types)| types.iter().any(|ty| self.leads_back(ty, link))).collect();
                self.first_of(context, cases.len(), |maker, option| {
                    let (case, types) = &cases[option];
                    let fields =
                        maker.linking_fields(types, inner, Context { place: inside.place.part(option), ..inside })?;
                    Some(Recipe::Data { qualifier, case, fields })
                })
            }
            _ => None,
        }
    }

    fn linking_fields(&mut self, types: &[Type], link: Link, context: Context) -> Option<Vec<Recipe<'a>>> {
        let children: Vec<_> = (0..types.len()).filter(|at| self.leads_back(&types[*at], link)).collect();
        self.first_of(context, children.len(), |maker, option| {
            let field = |(position, ty)| match position == children[option]
                || link.is_full && children.contains(&position)
            {
                true => maker.link(ty, link, Context { place: context.place.part(types.len() + position), ..context }),
                false => maker.value(ty, context.part(position)),
            };
            types.iter().enumerate().map(field).collect()
        })
    }
}
