//! Writes recipes as OCaml that a person can read.

use std::collections::BTreeSet;

use super::recipe::{Call, Globals, HELPERS, Recipe, SIZE};
use super::signature::{Function, unlabelled};
use super::types::Case;

const WIDTH: usize = 100;

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    /// It extends as far to the right as it can, as `fun` does.
    Open,
    Comparison,
    Joining,
    Sum,
    Product,
    Application,
    Atom,
}

/// The modules of the standard library that recipes and tests name.
const MODULES: [&str; 18] = [
    "Array",
    "Buffer",
    "Bytes",
    "Char",
    "Filename",
    "Format",
    "Gc",
    "Hashtbl",
    "Int32",
    "Int64",
    "Lazy",
    "Lexing",
    "List",
    "Nativeint",
    "Option",
    "Result",
    "String",
    "Sys",
];

pub struct Speller {
    /// Those of [`MODULES`] that a unit of the project hides.
    hidden: Vec<&'static str>,
}

/// A call, with all that it needs.
pub struct Spelt {
    /// Modules and helpers.
    pub definitions: String,
    /// The `let ... in` lines that build the arguments.
    pub bindings: String,
    /// With a space before each.
    pub arguments: String,
}

fn escaped(byte: u8, quote: u8) -> String {
    match byte {
        b'\n' => "\\n".to_owned(),
        b'\t' => "\\t".to_owned(),
        b'\r' => "\\r".to_owned(),
        _ if byte == quote || byte == b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03}"),
    }
}

pub fn string_literal(text: &[u8]) -> String {
    format!("\"{}\"", text.iter().map(|byte| escaped(*byte, b'"')).collect::<String>())
}

fn operator(name: &str) -> Option<Binding> {
    match name {
        "<" | "=" => Some(Binding::Comparison),
        "^" => Some(Binding::Joining),
        "+" | "-" => Some(Binding::Sum),
        "*" | "/" | "mod" => Some(Binding::Product),
        _ => None,
    }
}

fn labelled(label: &str, argument: &str) -> String {
    if label.is_empty() { format!(" {argument}") } else { format!(" {label}:{argument}") }
}

impl Speller {
    pub fn new(is_unit: impl Fn(&str) -> bool) -> Self {
        Self { hidden: MODULES.into_iter().filter(|module| is_unit(module)).collect() }
    }

    /// For our own text, never the user's.
    pub fn standard(&self, code: &str) -> String {
        self.hidden
            .iter()
            .fold(code.to_owned(), |code, module| code.replace(&format!("{module}."), &format!("Stdlib.{module}.")))
    }

    fn at(&self, needed: Binding, recipe: &Recipe) -> String {
        let (text, binding) = self.spell(recipe);
        if binding < needed { format!("({text})") } else { text }
    }

    fn joined(&self, recipes: &[Recipe], separator: &str) -> String {
        recipes.iter().map(|recipe| self.at(Binding::Comparison, recipe)).collect::<Vec<_>>().join(separator)
    }

    pub fn expression(&self, recipe: &Recipe) -> String {
        self.at(Binding::Open, recipe)
    }

    fn spell(&self, recipe: &Recipe) -> (String, Binding) {
        let atom = |text| (text, Binding::Atom);
        match recipe {
            Recipe::Int(number) => (number.to_string(), if *number < 0 { Binding::Sum } else { Binding::Atom }),
            Recipe::Char(character) => atom(format!("'{}'", escaped(*character, b'\''))),
            Recipe::Text(text) => atom(string_literal(text)),
            Recipe::Variable(name) => atom(name.clone()),
            Recipe::Library(name) if operator(name).is_some() => atom(format!("( {name} )")),
            Recipe::Library(name) => atom(self.standard(name)),
            Recipe::Exported(function) => atom(function.spelling.clone()),
            Recipe::Tuple(parts) => atom(format!("({})", self.joined(parts, ", "))),
            Recipe::List(items) if items.is_empty() => atom("[]".to_owned()),
            Recipe::List(items) => atom(format!("[ {} ]", self.joined(items, "; "))),
            Recipe::Cons(first, rest) => {
                (format!("{} :: {}", self.at(Binding::Sum, first), self.at(Binding::Sum, rest)), Binding::Comparison)
            }
            Recipe::Data { qualifier, case, fields } => self.data(qualifier, case, fields),
            Recipe::Apply(callee, arguments) => self.application(callee, arguments),
            Recipe::Function(parameters, body) => {
                let parameter =
                    |(label, name): &(String, String)| labelled(label, if body.uses(name) { name } else { "_" });
                let parameters: String = parameters.iter().map(parameter).collect();
                (format!("fun{parameters} -> {}", self.expression(body)), Binding::Open)
            }
            Recipe::If(parts) => {
                let [test, yes, no] = parts.each_ref().map(|part| self.at(Binding::Comparison, part));
                (format!("if {test} then {yes} else {no}"), Binding::Open)
            }
            Recipe::Let(name, parts) => (
                format!("let {name} = {} in {}", self.expression(&parts[0]), self.expression(&parts[1])),
                Binding::Open,
            ),
        }
    }

    fn application(&self, callee: &Recipe, arguments: &[(String, Recipe)]) -> (String, Binding) {
        if let (Recipe::Library(name), [(_, left), (_, right)]) = (callee, arguments)
            && let Some(binding) = operator(name)
        {
            // `^` groups to the right, and the others to the left.
            let (before, after) = if *name == "^" { (Binding::Sum, binding) } else { (binding, Binding::Application) };
            return (format!("{} {name} {}", self.at(before, left), self.at(after, right)), binding);
        }
        let arguments = arguments.iter().map(|(label, argument)| labelled(label, &self.at(Binding::Atom, argument)));
        (self.at(Binding::Atom, callee) + &arguments.collect::<String>(), Binding::Application)
    }

    fn data(&self, qualifier: &str, case: &Case, fields: &[Recipe]) -> (String, Binding) {
        let record = |qualifier: &str| {
            let names = case.fields.iter().map(|field| field.name.as_deref().unwrap_or_default());
            let set =
                names.zip(fields).map(|(name, field)| format!("{name} = {}", self.at(Binding::Comparison, field)));
            format!("{{ {qualifier}{} }}", set.collect::<Vec<_>>().join("; "))
        };
        let name = if case.name == "::" { format!("{qualifier}( :: )") } else { format!("{qualifier}{}", case.name) };
        match fields {
            _ if case.name.is_empty() => (record(qualifier), Binding::Atom),
            [] => (name, Binding::Atom),
            _ if case.fields[0].name.is_some() => (format!("{name} {}", record("")), Binding::Application),
            [only] => (format!("{name} {}", self.at(Binding::Atom, only)), Binding::Application),
            _ => (format!("{name} ({})", self.joined(fields, ", ")), Binding::Application),
        }
    }

    fn definitions<'f>(&self, functions: impl Iterator<Item = &'f Function>, uses: impl Fn(&str) -> bool) -> String {
        let mut seen = BTreeSet::new();
        let modules =
            functions.flat_map(|function| &function.definitions).filter(|source| seen.insert(*source)).cloned();
        let helpers = HELPERS.iter().filter(|(name, _)| uses(name)).map(|(_, source)| self.standard(source));
        modules.chain(helpers).map(|source| source + "\n\n").collect()
    }

    /// `names` are those of the function's parameters in its source.
    pub fn call(&self, call: &Call, names: &[String]) -> Spelt {
        let (mut bindings, mut arguments, mut taken) = (String::new(), String::new(), BTreeSet::new());
        for (position, (argument, parameter)) in call.arguments.iter().zip(&call.function.parameters).enumerate() {
            let mut text = self.at(Binding::Atom, argument);
            if !argument.parts().is_empty() && (argument.uses(SIZE) || text.len() > WIDTH / 4) {
                let source = names.get(position).filter(|name| is_free_name(name) && taken.insert(*name));
                text = source.cloned().unwrap_or_else(|| format!("input{}", position + 1));
                let value = self.expression(argument);
                bindings += &match text.len() + value.len() + "  let  =  in".len() > WIDTH {
                    true => format!("  let {text} =\n    {value}\n  in\n"),
                    false => format!("  let {text} = {value} in\n"),
                };
            }
            arguments += &labelled(unlabelled(parameter).0, &text);
        }
        let (mut functions, mut pending) = (vec![call.function], Vec::from_iter(&call.arguments));
        while let Some(recipe) = pending.pop() {
            functions.extend(if let Recipe::Exported(function) = recipe { Some(*function) } else { None });
            pending.extend(recipe.parts());
        }
        let uses = |helper: &str| {
            call.arguments
                .iter()
                .any(|argument| argument.contains(&|part| matches!(part, Recipe::Library(name) if *name == helper)))
        };
        Spelt { definitions: self.definitions(functions.into_iter(), uses), bindings, arguments }
    }

    /// The main module of a server.
    pub fn server(&self, globals: &Globals) -> String {
        let library = globals.library.iter().map(|name| Recipe::Library(name));
        let all = library.chain(globals.exported.iter().map(|function| Recipe::Exported(function)));
        let table: String =
            all.map(|global| format!("  Stdlib.Obj.repr {};\n", self.at(Binding::Atom, &global))).collect();
        let definitions =
            self.definitions(globals.exported.iter().copied(), |helper| globals.library.contains(&helper));
        format!("{definitions}let () = Bounds_server.serve [|\n{table}|]\n")
    }
}

/// Whether an argument can have this name, and hide nothing that the test needs.
fn is_free_name(name: &str) -> bool {
    name.starts_with(|letter: char| letter.is_ascii_lowercase())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
        && !["arg", "input"].iter().any(|prefix| name.starts_with(prefix))
        && ![SIZE, "start", "depth", "sample", "max", "ref", "failwith"].contains(&name)
        && !super::recipe::LIBRARY.contains(&name)
        && HELPERS.iter().all(|(helper, _)| *helper != name)
}
