//! The let-normal form that the OCaml driver writes: one [`Unit`] for each compilation unit.
//!
//! The IR keeps OCaml's evaluation order and knows nothing about cost. It needs no typing environment: paths stay
//! as the compiler resolved them, and `link` follows them through modules, functors and other units.

mod code;
mod dump;
mod exports;
mod gap;
mod modules;

pub use code::*;
pub use dump::dump;
pub use gap::*;
pub use modules::*;

use serde::Deserialize;

use crate::location::Range;

macro_rules! indices {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

indices! {
    /// Indexes [`Unit::functions`].
    FunctionId,
    /// Indexes [`Unit::binders`].
    BinderId,
    /// Indexes [`Unit::paths`].
    PathId,
    /// Indexes [`Unit::types`].
    TypeId,
    /// Indexes [`Unit::constructors`].
    ConstructorId,
    /// Indexes [`Function::variables`]. Each variable is bound once.
    Var,
}

/// A range of source, as the compiler's messages give it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
pub struct Span {
    /// The regions in which it starts and ends, which say whose lines it counts.
    pub region: u32,
    pub end_region: u32,
    pub range: Range,
}

impl Span {
    pub fn encloses(self, inner: Self) -> bool {
        let start = |span: Self| (span.region, span.range.line, span.range.column);
        let end = |span: Self| (span.end_region, span.range.end_line, span.range.end_column);
        start(self) <= start(inner) && end(inner) <= end(self)
    }
}

/// The part of a compiled file that one line directive, such as `# 12 "lexer.mll"`, governs.
#[derive(Debug, Deserialize)]
pub struct Region {
    /// As the directive names it. `None` for the compiled file's own lines.
    pub file: Option<String>,
    /// Adding this to a line gives the compiled file's own.
    pub shift: i32,
}

#[derive(Debug, Deserialize)]
pub struct Unit {
    /// The module's name, such as `Stdlib__List`.
    pub name: String,
    /// The source file, as reports name it.
    pub source: String,
    /// The most machine arguments that the compiler passes in a tail call to another function.
    pub tail_call_arguments: u32,
    /// Whether the compiler has flambda.
    pub flambda: bool,
    /// Whether an interface that the driver needed could not be found.
    pub lacks_interface: bool,
    pub functions: Vec<Function>,
    pub binders: Vec<Binder>,
    pub paths: Vec<Path>,
    pub types: Vec<Type>,
    pub constructors: Vec<Constructor>,
    /// The module that the unit defines.
    pub root: BinderId,
    /// In source order.
    pub entries: Vec<Entry>,
    /// Every `bounds.*` attribute on a value, an external or a module.
    pub attributes: Vec<Attribute>,
    pub regions: Vec<Region>,
    /// The top-level values that are a `ref`, or the result of a function named `create`, each with its type.
    pub containers: Vec<(BinderId, TypeId)>,
}

impl Unit {
    /// Whether calling it costs nothing: it has `bounds.primitive`.
    pub fn is_primitive(&self, function: FunctionId) -> bool {
        let marked = self.attributes.iter().filter(|attribute| attribute.name == "bounds.primitive");
        let mut definitions = marked.filter_map(|attribute| Some(&self.binders[attribute.binder?.index()].definition));
        definitions.any(|definition| matches!(definition, Definition::Function(marked) if *marked == function))
    }

    pub fn has_tick(&self) -> bool {
        (0..self.functions.len() as u32).any(|function| self.is_tick(FunctionId(function)))
    }

    /// Whether it is the `tick` of a file `raml.ml`, and only keeps count. Any other is a function like the rest.
    pub fn is_tick(&self, function: FunctionId) -> bool {
        let Function { name, body, .. } = &self.functions[function.index()];
        name == "tick" && self.name.rsplit("__").next() == Some("Raml") && !body.may_tick()
    }
}

/// A function at the top of the unit, of a submodule or of a functor's body.
#[derive(Debug, Deserialize)]
pub struct Entry {
    /// The path inside the file, such as `Make.add`.
    pub name: String,
    pub role: Role,
    /// False if a signature in the same file hides it.
    pub is_visible: bool,
    pub binder: BinderId,
    /// Where the name is bound.
    pub name_span: Span,
    /// The whole binding.
    pub span: Span,
    /// One for each arrow of its type, through abbreviations, and at least one for each parameter of its definition.
    pub parameters: Vec<Parameter>,
    /// False if the type of its result could not be expanded, so that more parameters may follow.
    pub is_complete: bool,
}

/// A contract can cover any entry, and a report lists only the first kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Role {
    /// A `let` binds it.
    Listed,
    /// It lies in a functor's argument or a packed module, so nothing outside can name it.
    Nameless,
    /// An `include` brings it in from elsewhere.
    Included,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Parameter {
    /// The source's name for it, if it has one: a variable, a label, or an alias of a whole `function` case.
    pub name: Option<String>,
    pub ty: TypeId,
}

/// The attribute that accepts the findings inside it, with a reason.
pub const ACCEPT: &str = "bounds.accept";

/// The attribute that says that a value is never long.
pub const SHORT: &str = "bounds.short";

/// States what a function asks of its callers.
pub const REQUIRES: &str = "bounds.requires";

/// Says of a type that its depth is a logarithm.
pub const BALANCED: &str = "bounds.balanced";

#[derive(Clone, Debug, Deserialize)]
pub struct Attribute {
    /// The path inside the file of the value or module that carries it; empty for the whole file.
    pub owner: String,
    /// The value that carries it. `None` for a module, and in an interface.
    pub binder: Option<BinderId>,
    pub on_module: bool,
    /// Such as `bounds.stack` or `bounds.assume.calls`.
    pub name: String,
    /// `None` unless the payload is one string.
    pub payload: Option<String>,
    pub span: Span,
    /// The code that carries it, in an implementation. `None` for the whole file.
    pub target: Option<Span>,
    /// The application of that code, if it is a function.
    pub call: Option<Span>,
}

impl Attribute {
    /// Whether it is on the value of this name, or on a module around it.
    pub fn encloses(&self, name: &str) -> bool {
        match name.strip_prefix(&self.owner) {
            Some(rest) if self.on_module => self.owner.is_empty() || rest.starts_with('.'),
            rest => rest == Some(""),
        }
    }
}

/// An `.mli` or `.cmti` file, as far as contracts and declared costs need it.
#[derive(Debug, Deserialize)]
pub struct Interface {
    pub source: String,
    pub attributes: Vec<Attribute>,
    pub values: Vec<InterfaceValue>,
    pub regions: Vec<Region>,
}

#[derive(Debug, Deserialize)]
pub struct InterfaceValue {
    /// The path inside the file.
    pub name: String,
    /// For each arrow: its label, if any, and the head of its type as written (`list`, `string`, `->`, `'a`).
    pub parameters: Vec<(Option<String>, String)>,
}

/// A distinct name for each parameter: the source's, or `arg0` and so on.
pub fn parameter_names(parameters: &[Parameter]) -> Vec<String> {
    let name = |at: usize| {
        let is_positional = |name: &str| name.strip_prefix("arg").is_some_and(|rest| rest.parse::<usize>().is_ok());
        let is_shadowed = |name: &String| parameters[at + 1..].iter().any(|later| later.name.as_ref() == Some(name));
        parameters[at].name.clone().filter(|name| !is_positional(name) && !is_shadowed(name))
    };
    (0..parameters.len()).map(|at| name(at).unwrap_or_else(|| format!("arg{at}"))).collect()
}

impl InterfaceValue {
    /// `M._` stands for a signature from another file, which may export anything of `M`'s. This gives `M.`.
    pub fn open_module(&self) -> Option<&str> {
        self.name.strip_suffix('_').filter(|module| module.is_empty() || module.ends_with('.'))
    }
}
