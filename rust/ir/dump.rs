//! A unit as text, for people who work on the driver or the analysis.

use super::*;

pub fn dump(unit: &Unit) -> String {
    let mut lines = vec![format!("unit {} from {}", unit.name, unit.source)];
    lines.extend(unit.binders.iter().enumerate().map(|(index, binder)| {
        let inside = binder.functor.map(|parameter| format!(" in functor of {}", unit.binder_text(parameter)));
        let name = unit.binder_text(BinderId(index as u32));
        format!("{name}{} = {}", inside.unwrap_or_default(), unit.definition_text(&binder.definition))
    }));
    lines.extend(unit.entries.iter().map(|entry| {
        format!("entry {}({})", unit.binder_text(entry.binder), list(&entry.parameters, |p| unit.parameter_text(p)))
    }));
    lines.extend(unit.attributes.iter().map(|attribute| {
        format!(
            "attribute {} {:?} on `{}`",
            attribute.name,
            attribute.payload.as_deref().unwrap_or(""),
            attribute.owner
        )
    }));
    for (index, function) in unit.functions.iter().enumerate() {
        let mut printer = Printer { unit, function, lines: &mut lines };
        printer.header(FunctionId(index as u32));
        printer.block(1, &function.body);
    }
    lines.join("\n") + "\n"
}

fn list<T>(items: impl IntoIterator<Item = T>, text: impl FnMut(T) -> String) -> String {
    items.into_iter().map(text).collect::<Vec<_>>().join(", ")
}

impl Unit {
    fn binder_text(&self, binder: BinderId) -> String {
        format!("{}@{}", self.binders[binder.index()].name, binder.0)
    }

    fn function_text(&self, function: FunctionId) -> String {
        format!("{}#{}", self.functions[function.index()].name, function.0)
    }

    fn parameter_text(&self, parameter: &Parameter) -> String {
        format!("{}: {}", parameter.name.as_deref().unwrap_or("_"), self.type_text(parameter.ty, 3))
    }

    fn path_text(&self, path: PathId) -> String {
        match &self.paths[path.index()] {
            Path::Local(binder) => self.binder_text(*binder),
            Path::Unit(name) | Path::Predefined(name) => name.clone(),
            Path::Member(parent, name) => format!("{}.{name}", self.path_text(*parent)),
            Path::Apply(functor, argument) => format!("{}({})", self.path_text(*functor), self.path_text(*argument)),
            Path::Hidden => "?".into(),
        }
    }

    /// Types share their parts, so the whole of one can be far larger than the unit.
    fn type_text(&self, ty: TypeId, depth: u32) -> String {
        let parts =
            |parts: &[TypeId]| if depth == 0 { "..".into() } else { list(parts, |&ty| self.type_text(ty, depth - 1)) };
        match &self.types[ty.index()] {
            Type::Parameter(index) => format!("'{index}"),
            Type::Variable => "'_".into(),
            Type::Arrow => "fn".into(),
            Type::Tuple(components) => format!("({})", parts(components)),
            Type::Named(path, arguments) if arguments.is_empty() => self.path_text(*path),
            Type::Named(path, arguments) => format!("{}<{}>", self.path_text(*path), parts(arguments)),
            Type::Opaque => "opaque".into(),
        }
    }

    fn definition_text(&self, definition: &Definition) -> String {
        let field = |field: &Field| {
            let label = field.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
            format!("{}{label}{}", if field.mutable { "mutable " } else { "" }, self.type_text(field.ty, 3))
        };
        match definition {
            Definition::Function(function) => format!("function {}", self.function_text(*function)),
            Definition::Computed(function) => format!("result of {}", self.function_text(*function)),
            Definition::Alias(path) => self.path_text(*path),
            Definition::Structure { values, modules, types } => {
                let members = modules.iter().chain(types).chain(values);
                format!("struct {{ {} }}", list(members, |(name, binder)| format!("{name}@{}", binder.0)))
            }
            Definition::Functor { parameter, body } => {
                format!("functor {} -> {}", self.binder_text(*parameter), self.binder_text(*body))
            }
            Definition::Application { functor, argument } => {
                format!("{}({})", self.binder_text(*functor), list(argument, |&argument| self.binder_text(argument)))
            }
            Definition::Unpacked(value) => format!("val {}", self.binder_text(*value)),
            Definition::Parameter(_) => "parameter".into(),
            Definition::Abbreviation(ty) => format!("type {}", self.type_text(*ty, 3)),
            Definition::Data { cases, .. } => {
                format!("data {}", list(cases, |case| format!("{}({})", case.name, list(&case.fields, field))))
            }
            Definition::Opaque(obstacle) => format!("{obstacle:?}"),
        }
    }
}

struct Printer<'a> {
    unit: &'a Unit,
    function: &'a Function,
    lines: &'a mut Vec<String>,
}

impl Printer<'_> {
    fn line(&mut self, depth: usize, text: String) {
        self.lines.push("  ".repeat(depth) + &text);
    }

    fn var(&self, var: Var) -> String {
        format!("{}%{}", self.function.variables[var.index()], var.0)
    }

    fn vars(&self, vars: &[Var]) -> String {
        list(vars, |&var| self.var(var))
    }

    fn constructor(&self, constructor: ConstructorId, fields: &[Var]) -> String {
        format!("{}({})", self.unit.constructors[constructor.index()].name, self.vars(fields))
    }

    fn header(&mut self, id: FunctionId) {
        let Function { kind, captures, parameters, span, .. } = self.function;
        let typed = |parameters: &[Parameter], first: usize| {
            list(parameters.iter().zip(first as u32..), |(parameter, index)| {
                format!("{}: {}", self.var(Var(index)), self.unit.type_text(parameter.ty, 3))
            })
        };
        let (name, parameters, captures) =
            (self.unit.function_text(id), typed(parameters, captures.len()), typed(captures, 0));
        self.lines.push(format!("\n{kind:?} {name} [{captures}] ({parameters}), line {}", span.range.line));
    }

    fn block(&mut self, depth: usize, block: &Block) {
        for statement in &block.statements {
            self.line(depth, format!("{} = {}", self.var(statement.target), self.operation(&statement.operation)));
            for (title, inner) in self.branches(&statement.operation) {
                self.line(depth + 1, title + ":");
                self.block(depth + 2, inner);
            }
        }
        let end = match &block.end {
            End::Yield(value) => format!("yield {}", self.var(*value)),
            End::Jump { label, arguments } => format!("jump L{label}({})", self.vars(arguments)),
            End::Raise => "raise".into(),
        };
        self.line(depth, end);
    }

    fn operation(&self, operation: &Operation) -> String {
        match operation {
            Operation::Integer(value) => value.to_string(),
            Operation::Text(length) => format!("text of {length}"),
            Operation::Scalar => "scalar".into(),
            Operation::Global { path, .. } => format!("global {}", self.unit.path_text(*path)),
            Operation::Construct { constructor, fields, words } => {
                format!("{}, {words} words", self.constructor(*constructor, fields))
            }
            Operation::Field { subject, index, .. } => format!("field {index} of {}", self.var(*subject)),
            Operation::Read { place, .. } => format!("read {place}"),
            Operation::Write { cell, content, .. } => {
                format!("{}.{} <- {}", self.var(cell.record), cell.field, self.var(*content))
            }
            Operation::Unknown(what, _) => format!("unknown: {what:?}"),
            Operation::Module(path) => format!("module {}", self.unit.path_text(*path)),
            Operation::Instantiate(binder) => format!("instantiate {}", self.unit.binder_text(*binder)),
            Operation::Bundle { names, held, .. } => format!("bundle {names:?} of {}", self.vars(held)),
            Operation::Member { bundle, written, .. } => format!("member {written} of {}", self.var(*bundle)),
            Operation::Send { receiver, name, arguments, .. } => {
                format!("send {}#{name}({})", self.var(*receiver), self.vars(arguments))
            }
            Operation::Array { elements, words, .. } => format!("array of {}, {words} words", elements.len()),
            Operation::Closure { function, captures, words } => {
                format!("closure {} [{}], {words} words", self.unit.function_text(*function), self.vars(captures))
            }
            Operation::Lazy { thunk, words } => format!("lazy {}, {words} words", self.var(*thunk)),
            Operation::Force(suspension) => format!("force {}", self.var(*suspension)),
            Operation::Apply { callee, arguments, position, .. } => {
                let call = match position {
                    Position::Tail => "tail call",
                    Position::UnderHandler(_) => "call under handler",
                    Position::Inner => "call",
                };
                format!("{call} {}({})", self.var(*callee), self.vars(arguments))
            }
            Operation::Primitive { name, arguments, .. } => format!("primitive {name}({})", self.vars(arguments)),
            Operation::Compare { relation, left, right } => {
                format!("{relation:?}({}, {})", self.var(*left), self.var(*right))
            }
            Operation::Tick(amount) => format!("tick {amount}"),
            Operation::Allocate(words) => format!("allocate {words} words"),
            Operation::Iterate => "iterate".into(),
            Operation::Token(token) => format!("token of {}", self.var(token.buffer)),
            Operation::Refill => "refill".into(),
            Operation::If { test, .. } => format!("if {}", self.var(*test)),
            Operation::Match { subject, .. } => format!("match {}", self.var(*subject)),
            Operation::Switch { subject, .. } => format!("switch {}", self.var(*subject)),
            Operation::Choice(_) => "choice".into(),
            Operation::Join { .. } => "join".into(),
            Operation::Try { .. } => "try".into(),
            Operation::Unsupported(what, given) => format!("unsupported: {what:?}({})", self.vars(given)),
            Operation::UnknownTick => "tick of an unknown amount".into(),
            Operation::Format(data, conversions) => format!("format {} with {conversions:?}", self.var(*data)),
        }
    }

    fn branches<'b>(&self, operation: &'b Operation) -> Vec<(String, &'b Block)> {
        let titled = |title: &str, block| (title.to_owned(), block);
        match operation {
            Operation::If { then, otherwise, .. } => vec![titled("then", then), titled("else", otherwise)],
            Operation::Match { arms, default, .. } => {
                let arms = arms.iter().map(|arm| (self.constructor(arm.constructor, &arm.fields), &arm.body));
                arms.chain(default.iter().map(|block| titled("default", block))).collect()
            }
            Operation::Switch { cases, default, .. } => {
                let cases = cases.iter().map(|(value, block)| (value.to_string(), block));
                cases.chain([titled("default", default)]).collect()
            }
            Operation::Choice(blocks) => blocks.iter().map(|block| titled("either", block)).collect(),
            Operation::Join { body, label, parameters, handler } => {
                vec![titled("body", body), (format!("L{label}({})", self.vars(parameters)), handler)]
            }
            Operation::Try { body, handler } => vec![titled("body", body), titled("handler", handler)],
            _ => Vec::new(),
        }
    }
}
