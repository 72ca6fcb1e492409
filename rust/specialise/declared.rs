//! Declared costs: `[@@bounds.assume.*]` attributes, which stand in for a function's code.

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use anyhow::{Result, bail};
use rustc_hash::FxHashMap;

use super::Specialiser;
use super::program::Amount;
use super::shape::Callee;
use crate::formula::{Class, Formula};
use crate::frontend::Loader;
use crate::ir::{self, Attribute, Definition, Interface};
use crate::key::Key;
use crate::link::{Resolved, Site, Sort, module_name};
use crate::measure::Constructor;
use crate::report::Metric;

const PREFIX: &str = "bounds.assume.";

/// In the standard library's declarations, makes a reason name this function rather than its insides.
const NO_BOUND: &str = "unknown";

/// Declarations from interface files, by the full name of what they declare.
#[derive(Default)]
pub struct Declarations(FxHashMap<String, Declaration>);

#[derive(Clone, Default)]
struct Declaration {
    /// By the last part of the attribute's name.
    payloads: Vec<(String, String)>,
    /// Labels, and the heads of the types.
    parameters: Option<Vec<(Option<String>, String)>>,
}

pub type Interfaces = FxHashMap<PathBuf, Rc<Declarations>>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Subject {
    Defined(Site),
    Named(String),
}

/// A declaration for the metric in use.
pub struct Declared {
    pub name: Arc<str>,
    pub arity: usize,
    /// It takes a format, which decides how many arguments follow.
    pub variadic: bool,
    pub terms: Result<Terms, String>,
}

/// The variables of each amount are the positions of arguments.
pub struct Terms {
    pub cost: Amount,
    pub class: Class,
    /// How often it may run a callback.
    pub calls: Option<Amount>,
    /// The cost holds only where this is 0.
    pub unless: Amount,
    pub result: Option<ResultSize>,
    pub sentence: Arc<str>,
}

pub enum ResultSize {
    Within(usize),
    Length(Amount),
}

fn payload(attribute: &Attribute) -> Option<(String, String)> {
    Some((attribute.name.strip_prefix(PREFIX)?.replace('-', "_"), attribute.payload.clone()?))
}

impl Declarations {
    /// The standard library's declarations, then the user's, which override them.
    pub fn load(loader: &Loader, files: &[PathBuf]) -> Result<Self> {
        let mut declarations = Self::default();
        let standard = include_bytes!("../engine/stdlib.assume.mli");
        declarations.add(&loader.parse_interface("stdlib.assume.mli".as_ref(), standard)?.interface);
        for file in files {
            declarations.add(&loader.read_interface(file)?.interface);
        }
        Ok(declarations)
    }

    fn add(&mut self, interface: &Interface) {
        for attribute in interface.attributes.iter().filter(|attribute| attribute.name.starts_with(PREFIX)) {
            let covered = |value: &&ir::InterfaceValue| match value.name.strip_prefix(&attribute.owner) {
                Some(rest) if attribute.on_module => attribute.owner.is_empty() || rest.starts_with('.'),
                rest => rest == Some(""),
            };
            for value in interface.values.iter().filter(covered) {
                let declaration = self.0.entry(value.name.clone()).or_default();
                declaration.parameters = Some(value.parameters.clone());
                // The last payload counts, and a value's own attribute beats its module's.
                let at = if attribute.on_module { 0 } else { declaration.payloads.len() };
                declaration.payloads.splice(at..at, payload(attribute));
            }
        }
    }

    /// A user may leave out `Stdlib`.
    fn named(&self, name: &str) -> impl Iterator<Item = &Declaration> {
        [Some(name), name.strip_prefix("Stdlib.")].into_iter().flatten().filter_map(|name| self.0.get(name))
    }
}

impl Specialiser<'_> {
    /// `spelt` is the path by which the code reaches the value.
    pub(super) fn declared_for(&mut self, resolved: &Resolved, spelt: Option<String>, written: &str) -> Option<Callee> {
        let site = if let Resolved::Defined(site) = resolved { Some(*site) } else { None };
        let name = spelt.or_else(|| matches!(resolved, Resolved::Missing(_)).then(|| written.to_owned()));
        let by_name = name.filter(|name| self.declarations.named(name).next().is_some());
        let index =
            by_name.and_then(|name| self.declared(Subject::Named(name), site)).or_else(|| self.declared_at(site?))?;
        Some(Callee::Declared(Key::of(&self.declared[index].name), index))
    }

    pub(super) fn declared_at(&mut self, site: Site) -> Option<usize> {
        self.declared(Subject::Defined(site), Some(site))
    }

    fn declared(&mut self, subject: Subject, site: Option<Site>) -> Option<usize> {
        if let Some(&known) = self.declared_ids.get(&subject) {
            return known;
        }
        let name = match &subject {
            Subject::Named(name) => name.clone(),
            Subject::Defined(site) => format!("{}.{}", self.unit_name(*site), self.linker.binder(*site).name),
        };
        let mut found: Vec<Declaration> = self.declarations.named(&name).cloned().collect();
        found.extend(site.into_iter().flat_map(|site| self.declared_in_source(site)));
        let merged = Declaration {
            parameters: found.iter().rev().find_map(|declaration| declaration.parameters.clone()),
            payloads: found.into_iter().flat_map(|declaration| declaration.payloads).collect(),
        };
        let index = self.interpret(&name, &merged, site).map(|declared| {
            self.declared.push(Rc::new(declared));
            self.declared.len() - 1
        });
        *self.declared_ids.entry(subject).or_insert(index)
    }

    /// The standard library's own sources go by their name in the library.
    fn unit_name(&mut self, site: Site) -> String {
        let loaded = self.linker.unit(site.scope);
        let name = module_name(&loaded.unit.name);
        let installed = || {
            let library = self.linker.loader.locate("Stdlib", &loaded.path)?;
            std::fs::read(library.with_file_name(loaded.path.file_name()?)).ok()
        };
        let declares = self.declarations.0.contains_key(&format!("Stdlib.{name}.{}", self.linker.binder(site).name));
        if declares && installed().is_some_and(|bytes| blake3::hash(&bytes) == loaded.digest) {
            return format!("Stdlib.{name}");
        }
        name
    }

    /// What the definition and its interface declare.
    fn declared_in_source(&mut self, site: Site) -> Vec<Declaration> {
        let loaded = self.linker.unit(site.scope).clone();
        let beside = self.interfaces.entry(loaded.path.clone()).or_insert_with(|| {
            let mut declarations = Declarations::default();
            if !["Stdlib", "Camlinternal"].iter().any(|prefix| loaded.unit.name.starts_with(prefix))
                && let Ok(Some(interface)) = self.linker.loader.interface(&loaded)
            {
                declarations.add(&interface.interface);
            }
            Rc::new(declarations)
        });
        let own = loaded.unit.attributes.iter().filter(|attribute| attribute.binder == Some(site.binder));
        let own = Declaration { payloads: own.filter_map(payload).collect(), parameters: None };
        // An interface speaks of the last binding of a name.
        let name = &self.linker.binder(site).name;
        let shadowed = || loaded.unit.entries.iter().any(|entry| entry.name == *name && entry.binder > site.binder);
        beside.0.get(name).filter(|_| !shadowed()).cloned().into_iter().chain([own]).collect()
    }

    /// The names and sorts of a declared function's parameters.
    fn signature(&mut self, declaration: &Declaration, site: Option<Site>) -> (Vec<String>, Vec<Sort>) {
        let (mut names, mut sorts) = (Vec::new(), Vec::new());
        if let Some(site) = site {
            let loaded = self.linker.unit(site.scope).clone();
            let entry = loaded.unit.entries.iter().find(|entry| entry.binder == site.binder);
            let parameters: &[ir::Parameter] = match (entry, &self.linker.binder(site).definition) {
                (Some(entry), _) => &entry.parameters,
                (_, Definition::Function(function)) => &loaded.unit.functions[function.index()].parameters,
                _ => &[],
            };
            names = ir::parameter_names(parameters);
            sorts = parameters.iter().map(|parameter| self.linker.sort(site.scope, parameter.ty)).collect();
        }
        for (at, (label, head)) in declaration.parameters.iter().flatten().enumerate() {
            if at == names.len() {
                names.push(format!("arg{at}"));
                sorts.push(self.linker.predefined(head, Vec::new()));
            }
            label.iter().for_each(|label| names[at].clone_from(label));
        }
        (names, sorts)
    }

    fn interpret(&mut self, name: &str, declaration: &Declaration, site: Option<Site>) -> Option<Declared> {
        let text = |key: &str| declaration.payloads.iter().rev().find(|own| own.0 == key).map(|own| own.1.as_str());
        let cost = text(self.metric.attribute_name())?;
        let (names, sorts) = self.signature(declaration, site);
        let name: Arc<str> = name.trim_start_matches("Stdlib.").into();
        let unit = self.metric.unit();
        let unless = text("unless").filter(|_| !matches!(self.metric, Metric::Stack | Metric::Ticks));
        let mut terms = || -> Result<Terms> {
            let mut amount = |text: &str| self.amount(&Formula::parse(text, &names)?, &names, &sorts);
            let position =
                |text: &str| (0..names.len()).find(|&at| [&names[at], &format!("arg{at}")].contains(&&text.to_owned()));
            let result = match text("size").map(|size| (size, position(size.trim()))) {
                Some((_, Some(at))) => Some(ResultSize::Within(at)),
                Some((size, None)) => Some(ResultSize::Length(amount(size)?)),
                None => None,
            };
            let size = text("size").map(|size| format!(", with a result no larger than {size}")).unwrap_or_default();
            let provided = text("provided").map(|condition| format!(", provided that {condition}")).unwrap_or_default();
            Ok(Terms {
                cost: amount(cost)?,
                class: Formula::parse(cost, &names)?.class(),
                calls: text("calls").filter(|calls| *calls != NO_BOUND).map(&mut amount).transpose()?,
                unless: unless.map(&mut amount).transpose()?.unwrap_or_default(),
                result,
                sentence: format!("{name} is declared to take at most {cost} {unit}{size}{provided}").into(),
            })
        };
        let terms = match cost {
            NO_BOUND => Err(format!("calls `{name}`, which has no known bound in {unit}; declare its cost")),
            _ => terms().map_err(|error| format!("calls `{name}`, whose declared cost cannot be used: {error:#}")),
        };
        let variadic =
            sorts.last().is_some_and(|sort| self.linker.constructors_of(sort).iter().any(Constructor::is_format));
        Some(Declared { arity: names.len().max(1), variadic, name, terms })
    }

    fn amount(&mut self, formula: &Formula, names: &[String], sorts: &[Sort]) -> Result<Amount> {
        let mut amount = Amount::new();
        for term in &formula.terms {
            if term.coefficient.is_negative() {
                bail!("a declared cost has no negative terms");
            }
            let mut products = vec![Vec::new()];
            for size in &term.factors {
                let summands = self.linker.measures(size, names, sorts)?;
                let extend = |product: &Vec<_>| {
                    summands
                        .iter()
                        .map(|summand| [&product[..], std::slice::from_ref(summand)].concat())
                        .collect::<Vec<_>>()
                };
                products = products.iter().flat_map(extend).collect();
            }
            amount.extend(products.into_iter().map(|product| (term.coefficient.clone(), product)));
        }
        Ok(amount)
    }
}
