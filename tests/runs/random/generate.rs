//! Draws a well-typed program from the grammar. Recursion mostly follows the parts of the first parameter.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::grammar::{GRAMMAR, Piece, Template, Type, TypeName, type_named};
use super::program::{Expression, Home, Name, Part, Program, text};
use super::rewrites::{self, Convention, Header};

/// No template uses these.
const STDLIB_NAMES: [&str; 5] = ["invalid_arg", "raise_notrace", "exit", "print_string", "float_of_string"];

pub fn program(seed: u64) -> Program {
    let mut random = Rng::with_seed(seed);
    let favourites = GRAMMAR.types.iter().map(|ty| ty.name).filter(|_| random.u32(..8) == 0).collect();
    let emphasis = GRAMMAR.templates.iter().map(|_| [1, 1, 1, 1, 1, 3, 3, 20][random.usize(..8)]).collect();
    let mut generator = Generator { random, favourites, emphasis, next_name: 0, spent: BTreeSet::new() };
    generator.program()
}

#[derive(Clone, Copy)]
struct Variable {
    name: Name,
    ty: TypeName,
    /// The recursive group whose first parameter this is, or is a part of.
    origin: Option<Name>,
    is_part: bool,
}

#[derive(Clone)]
struct Function {
    header: Header,
    first_parameter: Name,
    is_recursive: bool,
    /// Inside the definition of its group, the group's first name.
    open_group: Option<Name>,
}

#[derive(Clone, Default)]
struct Scope {
    variables: Vec<Variable>,
    functions: Vec<Function>,
}

struct Generator {
    random: Rng,
    /// Each program leans on a few types and templates, so that rare ones meet each other.
    favourites: Vec<TypeName>,
    emphasis: Vec<u32>,
    next_name: Name,
    /// The parts that a recursive call on this path has taken. A second call would be exponential.
    spent: BTreeSet<Name>,
}

impl Generator {
    fn program(&mut self) -> Program {
        let home =
            self.weighted(vec![(6, Home::Subject), (1, Home::OtherUnit), (1, Home::OpaqueUnit)]).expect("a home");
        let (mut scope, mut definitions) = (Scope::default(), Vec::new());
        for index in 0..self.random.usize(2..=3) {
            let (first_own, earlier, budget) = (self.next_name, scope.functions.len(), self.random.usize(3..14));
            let parts =
                if self.chance(12) { self.in_functor(&mut scope, budget) } else { self.definition(&mut scope, budget) };
            definitions.push(Expression { ty: "unit", first_own, parts });
            let header = &scope.functions[earlier].header;
            if header.is_wide() || index == 0 && home != Home::Subject || self.chance(4) {
                let name = self.fresh();
                definitions.push(Expression {
                    ty: "unit",
                    first_own: name,
                    parts: header.entry(name, self.chance(30)),
                });
            }
        }
        Program { definitions, home, spellings: self.spellings(&scope.functions) }
    }

    /// A definition in a functor whose argument has some of the earlier functions, and one that calls its callback.
    fn in_functor(&mut self, scope: &mut Scope, budget: usize) -> Vec<Part> {
        let passed: Vec<_> = scope.functions.iter().filter(|_| self.chance(60)).map(|f| f.header.clone()).collect();
        let runner = self.fresh();
        scope.variables.push(Variable { name: runner, ty: "runner", origin: None, is_part: false });
        let definition = self.definition(scope, budget);
        scope.variables.pop();
        rewrites::in_functor(definition, runner, &passed)
    }

    /// Names functions as the standard library does, and a parameter as a function that its body cannot call.
    fn spellings(&mut self, functions: &[Function]) -> BTreeMap<Name, String> {
        let mut spellings = BTreeMap::new();
        for (function, name) in functions.iter().zip(STDLIB_NAMES.iter().cycle().skip(self.random.usize(..5)).take(5)) {
            spellings.extend(self.chance(8).then(|| (function.header.name, (*name).to_owned())));
        }
        for function in functions {
            let is_unseen = |other: &&Function| {
                other.header.name > function.first_parameter
                    || other.header.name == function.header.name && !function.is_recursive
            };
            let unseen = functions.iter().filter(is_unseen).map(|other| (1, other.header.name));
            if let Some(name) = self.weighted(unseen.collect()).filter(|_| self.chance(25)) {
                let spelling = spellings.get(&name).cloned().unwrap_or_else(|| format!("x{name}"));
                spellings.insert(function.first_parameter, spelling);
            }
        }
        spellings
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn weighted<T>(&mut self, choices: Vec<(u32, T)>) -> Option<T> {
        let mut left = self.random.u32(..).checked_rem(choices.iter().map(|choice| choice.0).sum())?;
        choices
            .into_iter()
            .find(|choice| left.checked_sub(choice.0).map(|rest| left = rest).is_none())
            .map(|choice| choice.1)
    }

    fn any_type(&mut self) -> TypeName {
        let weight = |ty: &Type| ty.weight + if self.favourites.contains(&ty.name) { 15 } else { 0 };
        self.weighted(GRAMMAR.types.iter().map(|ty| (weight(ty), ty.name)).collect()).expect("a type")
    }

    /// A type that the scope has values of, more often than not.
    fn handy_type(&mut self, scope: &Scope) -> TypeName {
        let types =
            scope.variables.iter().map(|variable| variable.ty).chain(scope.functions.iter().map(|f| f.header.result));
        let handy = self.weighted(types.map(|ty| (1, ty)).collect());
        handy.filter(|_| self.chance(70)).unwrap_or_else(|| self.any_type())
    }

    fn fresh(&mut self) -> Name {
        self.next_name += 1;
        self.next_name - 1
    }

    /// Later variables are likelier.
    fn variable(&mut self, scope: &Scope, ty: TypeName) -> Option<Variable> {
        self.weighted((2..).zip(scope.variables.iter().copied()).filter(|(_, variable)| variable.ty == ty).collect())
    }

    /// Writes `let rec f .. = .. and g .. = ..`, and adds the functions to the scope.
    fn definition(&mut self, scope: &mut Scope, budget: usize) -> Vec<Part> {
        let (first, group) = (self.handy_type(scope), self.next_name);
        let recursive = self.chance(if scope.functions.is_empty() { 85 } else { 50 });
        let members = (0..if recursive && self.chance(12) { 2 } else { 1 }).map(|_| {
            let others: Vec<_> = (0..self.random.usize(..3)).map(|_| self.handy_type(scope)).collect();
            let result = if self.chance(35) { first } else { self.any_type() };
            let (parameters, convention) = ([vec![first], others].concat(), Convention::draw(&mut self.random));
            Header { name: self.fresh(), parameters, result, convention }
        });
        let headers: Vec<_> = members.collect();
        let member = |header: Header| {
            let first_parameter = self.next_name;
            self.next_name += header.parameters.len();
            Function { header, first_parameter, is_recursive: recursive, open_group: Some(group) }
        };
        let members: Vec<_> = headers.into_iter().map(member).collect();
        let mut parts = Vec::new();
        for Function { header: member, first_parameter, .. } in &members {
            let mut inside = scope.clone();
            inside.functions.extend(members.iter().filter(|_| recursive).cloned());
            let keyword = if member.name != group {
                "\nand "
            } else if recursive {
                "let rec "
            } else {
                "let "
            };
            parts.extend([text(keyword), Part::Name(member.name)]);
            let polymorphic = self.chance(20);
            let mut patterns = Vec::new();
            for (index, ty) in member.parameters.iter().enumerate() {
                let name = first_parameter + index;
                inside.variables.push(Variable { name, ty, origin: (index == 0).then_some(group), is_part: false });
                let written = if polymorphic && !ty.starts_with("json") { "_" } else { type_named(ty).ocaml };
                patterns.push(vec![text("("), Part::Name(name), text(&format!(" : {written})"))]);
            }
            let subject = inside.variables[scope.variables.len()];
            let body = match self.split(first).filter(|_| recursive) {
                Some(template) => self.expand(template, Some(subject), &inside, member.result, budget + 3),
                None => self.expression(&inside, member.result, budget + 2),
            };
            parts.extend(member.define(patterns, body));
        }
        scope.functions.extend(members.into_iter().map(|member| Function { open_group: None, ..member }));
        parts
    }

    fn template(&mut self, fits: impl Fn(&Template) -> bool) -> Option<&'static Template> {
        let fitting = GRAMMAR.templates.iter().zip(&self.emphasis).filter(|(template, _)| fits(template));
        self.weighted(fitting.map(|(template, emphasis)| (template.weight * emphasis, template)).collect())
    }

    fn split(&mut self, ty: TypeName) -> Option<&'static Template> {
        self.template(|template| template.kind == "split" && template.subject == Some(ty))
    }

    fn expression(&mut self, scope: &Scope, ty: TypeName, budget: usize) -> Expression {
        let first_own = self.next_name;
        let made = |parts| Expression { ty, first_own, parts };
        if let Some(parts) = self.some_call(scope, ty, budget) {
            return made(parts);
        }
        if budget == 0 || self.chance(8) {
            let variable = self.variable(scope, ty).filter(|_| self.chance(92));
            return made(vec![variable.map_or(text(type_named(ty).smallest), |variable| Part::Name(variable.name))]);
        }
        if budget > 4 && self.chance(6) {
            let mut scope = scope.clone();
            let definition = self.definition(&mut scope, budget / 3);
            let rest = Part::Child(self.expression(&scope, ty, budget / 2));
            return made([vec![text("(")], definition, vec![text(" in "), rest, text(")")]].concat());
        }
        let subject = self.weighted((1..).zip(scope.variables.iter().copied()).collect());
        if let Some(template) =
            subject.filter(|_| budget > 1 && self.chance(12)).and_then(|subject| self.split(subject.ty))
        {
            return self.expand(template, subject, scope, ty, budget);
        }
        let in_scope = |subject| scope.variables.iter().any(|variable| variable.ty == subject);
        let fits = |template: &Template| [ty, "*"].contains(&template.kind) && template.subject.is_none_or(in_scope);
        let template = self.template(fits).expect("a template");
        let subject = template.subject.and_then(|ty| self.variable(scope, ty));
        self.expand(template, subject, scope, ty, budget)
    }

    /// A call of a function in scope: in place if its result fits, and otherwise bound by a `let`.
    fn some_call(&mut self, scope: &Scope, ty: TypeName, budget: usize) -> Option<Vec<Part>> {
        let mut calls = Vec::new();
        for function in &scope.functions {
            let fitting = scope.variables.iter().filter(|variable| variable.ty == function.header.parameters[0]);
            let weight = if function.header.result == ty { 3 } else { 1 };
            match function.open_group {
                None if budget > 0 => calls.push((weight * 60, Some((function, None)))),
                None => {}
                group => calls.extend(fitting.map(|variable| {
                    let descends = variable.origin == group && variable.is_part && !self.spent.contains(&variable.name);
                    let eagerness = if !descends {
                        1
                    } else if budget < 2 {
                        700
                    } else {
                        120
                    };
                    (weight * eagerness, Some((function, Some(variable.name))))
                })),
            }
        }
        let (function, first) = self.weighted([calls, vec![(500, None)]].concat())??;
        let function = &function.header;
        self.spent.extend(first);
        let bound = (function.result != ty || self.chance(20)).then(|| self.fresh());
        let mut arguments = Vec::new();
        for (index, parameter) in function.parameters.iter().enumerate() {
            let argument = match first {
                Some(name) if index == 0 => Part::Name(name),
                _ => Part::Child(self.expression(scope, parameter, budget / 3)),
            };
            arguments.push(vec![argument]);
        }
        let parts = function.call(arguments);
        let Some(name) = bound else { return Some(parts) };
        let mut scope = scope.clone();
        scope.variables.push(Variable { name, ty: function.result, origin: None, is_part: false });
        let rest = Part::Child(self.expression(&scope, ty, budget.saturating_sub(1)));
        Some([vec![text("(let "), Part::Name(name), text(" = ")], parts, vec![text(" in "), rest, text(")")]].concat())
    }

    fn expand(
        &mut self,
        template: &Template,
        subject: Option<Variable>,
        scope: &Scope,
        ty: TypeName,
        budget: usize,
    ) -> Expression {
        let first_own = self.next_name;
        let drawn = [self.handy_type(scope), self.handy_type(scope)];
        let resolve = |name| match name {
            "*" => ty,
            "A" => drawn[0],
            "B" => drawn[1],
            name => name,
        };
        let letters = template
            .pieces
            .iter()
            .filter_map(|piece| if let Piece::Fresh(letter) = piece { Some(*letter) } else { None });
        let names: BTreeMap<char, Name> =
            letters.collect::<BTreeSet<_>>().into_iter().map(|letter| (letter, self.fresh())).collect();
        let holes = template.pieces.iter().filter(|piece| matches!(piece, Piece::Hole { .. })).count();
        let (mut parts, mut spent_in_branches) = (Vec::new(), BTreeSet::new());
        for piece in &template.pieces {
            parts.push(match piece {
                Piece::Text(written) => text(written),
                Piece::Subject => Part::Name(subject.expect("a subject").name),
                Piece::Fresh(letter) => Part::Name(names[letter]),
                Piece::Hole { ty, branch, bindings } => {
                    let mut scope = scope.clone();
                    scope.variables.extend(bindings.iter().map(|binding| Variable {
                        name: names[&binding.letter],
                        ty: resolve(binding.ty),
                        origin: subject.and_then(|subject| subject.origin),
                        is_part: binding.is_part,
                    }));
                    let share = if bindings.is_empty() { holes } else { holes.div_ceil(2) };
                    let budget = (budget - 1 + self.random.usize(..share)) / share;
                    let before = self.spent.clone();
                    let child = self.expression(&scope, resolve(ty), budget);
                    if *branch {
                        spent_in_branches.extend(std::mem::replace(&mut self.spent, before));
                    }
                    Part::Child(child)
                }
            });
        }
        self.spent.extend(spent_in_branches);
        Expression { ty, first_own, parts }
    }
}
