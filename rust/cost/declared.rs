//! Finds the declaration that stands in for a function's code, and reads it for one metric.

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use anyhow::{Result, ensure};
use rustc_hash::FxHashMap;

use super::declarations::{self, Declaration, Declarations, Table};
use crate::formula::{Class, Formula, Size};
use crate::ir::{self, Definition};
use crate::link::{Binding, Functions, Hidden, Linker, Resolved, Sort, module_name};
use crate::measure::Constructor;
use crate::outcome::{DeclaredCost, Flaw, Metric, Name, Origin};
use crate::program::{Amount, Factor};

/// In the standard library's declarations, makes a reason name this function rather than its insides.
const NO_BOUND: &str = "unknown";

/// A declaration for the metric in use.
pub struct Declared {
    pub name: Name,
    /// For each parameter, where its type has functions. There is at least one.
    pub parameters: Vec<Functions>,
    /// Its last parameter is a format, which decides how many arguments follow.
    pub is_printer: bool,
    /// Whether it comes with the compiler or with Lwt, so that a built-in declaration may speak of it.
    pub is_standard: bool,
    /// Whether a model is written with it.
    pub is_ghost: bool,
    /// The nodes that its sizes count and no measure does.
    pub hidden: Hidden,
    pub terms: Result<Terms, Flaw>,
}

impl Declared {
    /// Whether it is a printer that makes a string.
    pub fn prints_to_string(&self) -> bool {
        self.is_standard && self.name.ends_with("sprintf") && !self.name.ends_with("asprintf")
    }

    pub fn is_formatter(&self) -> bool {
        self.is_standard && self.name.starts_with("Format.")
    }

    /// Whether it is a printer that only makes a function, which prints when it is given a formatter.
    pub fn delays_printing(&self) -> bool {
        self.is_formatter() && self.name.ends_with("dprintf")
    }

    /// Whether it reads by its format.
    pub fn is_scanner(&self) -> bool {
        self.is_standard && self.name.starts_with("Scanf.")
    }

    pub fn scans_string(&self) -> bool {
        self.is_scanner() && self.name.contains("sscanf")
    }

    /// Whether its one callback is its first argument, which it applies to its second.
    pub fn is_application(&self) -> bool {
        self.is_standard && self.name.ends_with(".handle_unix_error") || self.starts_thread()
    }

    pub fn starts_thread(&self) -> bool {
        self.is_standard && &*self.name == "Thread.create"
    }

    pub fn sorts_list(&self) -> bool {
        self.is_standard && ["List.stable_sort", "List.sort_uniq"].contains(&&*self.name)
    }

    pub fn flawed(&self, flaw: Flaw) -> Origin {
        Origin::Declaration { name: self.name.clone(), flaw }
    }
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
    /// It only stores the functions that it is given, if it has any.
    pub calls_nothing: bool,
    pub never_returns: bool,
    /// It lets other code run, or writes to the caller's cells.
    pub changes_cells: bool,
    /// A channel may have more to give afterwards.
    pub changes_input: bool,
    pub text: Arc<DeclaredCost>,
}

pub enum ResultSize {
    Within(usize),
    Length(Amount),
}

/// A definition, or the path by which some code reaches it, or both.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Subject {
    binding: Option<Binding>,
    path: Option<String>,
    is_standard: bool,
}

/// The declarations that one specialised program uses.
pub struct DeclaredCosts<'a> {
    metric: Metric,
    declarations: &'a Declarations,
    /// What the interface of each unit declares.
    interfaces: FxHashMap<PathBuf, Rc<Table>>,
    found: FxHashMap<Subject, Option<Rc<Declared>>>,
}

struct Signature {
    names: Vec<String>,
    sorts: Vec<Sort>,
    functions: Vec<Functions>,
}

impl<'a> DeclaredCosts<'a> {
    pub fn new(declarations: &'a Declarations, metric: Metric) -> Self {
        Self { metric, declarations, interfaces: FxHashMap::default(), found: FxHashMap::default() }
    }

    /// `path` is how the code spells the value, if that starts at a unit.
    pub fn find(&mut self, linker: &mut Linker, resolved: &Resolved, path: Option<String>) -> Option<Rc<Declared>> {
        let binding = if let Resolved::Defined(binding) = resolved { Some(*binding) } else { None };
        let absent = if let Resolved::Missing(absent) = resolved { Some(absent) } else { None };
        let is_standard = match binding.map(|binding| linker.unit(binding.scope)) {
            Some(loaded) => loaded.is_standard || loaded.is_bundled || loaded.is_of_lwt(),
            // `Filename` takes its functions from a first-class module, so they have no binding.
            None if let Resolved::Unpacked(value, _) = resolved => linker.unit(value.scope).is_standard,
            None => absent.is_some_and(|absent| absent.is_bundled),
        };
        let mut paths = path.into_iter().chain(absent.map(|absent| absent.path.clone()));
        let by_path = paths.find_map(|path| {
            let is_named = !self.named(linker, &path, is_standard).is_empty();
            is_named.then(|| self.memoised(linker, Subject { binding, path: Some(path), is_standard }))?
        });
        by_path.or_else(|| self.memoised(linker, Subject { binding: Some(binding?), path: None, is_standard }))
    }

    /// What the files of declarations say of a full name. A user may leave out `Stdlib`, unless an input has the name.
    fn named(&self, linker: &Linker, name: &str, is_standard: bool) -> Vec<Declaration> {
        let is_input = |short: &str| short.split_once('.').is_some_and(|(module, _)| linker.loader.has_input(module));
        let short = name.strip_prefix("Stdlib.").filter(|short| is_standard && !is_input(short));
        let standard = self.declarations.standard.get(name).filter(|_| is_standard);
        let given = [Some(name), short].into_iter().flatten().filter_map(|name| self.declarations.given.get(name));
        standard.into_iter().chain(given).cloned().collect()
    }

    fn memoised(&mut self, linker: &mut Linker, subject: Subject) -> Option<Rc<Declared>> {
        if let Some(known) = self.found.get(&subject) {
            return known.clone();
        }
        let declared = self.gather(linker, &subject).map(Rc::new);
        self.found.entry(subject).or_insert(declared).clone()
    }

    fn gather(&mut self, linker: &mut Linker, subject: &Subject) -> Option<Declared> {
        let &Subject { binding, ref path, is_standard } = subject;
        let unit = binding.map(|binding| linker.unit(binding.scope).clone());
        let mut found = Vec::new();
        let mut name = path.clone().unwrap_or_default();
        if path.is_some() {
            found = self.named(linker, &name, is_standard);
        }
        if let Some((binding, loaded)) = binding.zip(unit) {
            let inside = linker.binder(binding).name.clone();
            // A name in an interface means the binding that the unit exports, and no other that has the name.
            let is_exported = || loaded.unit.exported(&inside) == Some(binding.binder);
            if path.is_none() {
                let module = module_name(&loaded.unit.name);
                // The library's sources have no prefix to their names.
                let lacks_prefix =
                    loaded.is_standard && !module.starts_with("Stdlib") && !module.starts_with("Camlinternal");
                name = format!("{}{module}.{inside}", if lacks_prefix { "Stdlib." } else { "" });
                found = self.named(linker, &name, is_standard);
                found.retain(|_| is_exported());
            }
            let interface = self.interfaces.entry(loaded.path.clone()).or_insert_with(|| {
                let mut table = Table::new();
                // Declarations that cannot be read leave the code to be analysed.
                if !is_standard && let Ok(Some(beside)) = linker.loader.interface(&loaded) {
                    declarations::add(&mut table, &beside.interface);
                }
                Rc::new(table)
            });
            found.extend(interface.get(&inside).filter(|_| is_exported()).cloned());
            let attributes = loaded.unit.attributes.iter().filter(|attribute| attribute.binder == Some(binding.binder));
            found.push(Declaration {
                payloads: attributes.filter_map(declarations::payload).collect(),
                ..Declaration::default()
            });
        }
        let merged = Declaration {
            is_given: found.iter().any(|declaration| declaration.is_given),
            parameters: found.iter().rev().find_map(|declaration| declaration.parameters.clone()),
            payloads: found.into_iter().flat_map(|declaration| declaration.payloads).collect(),
        };
        self.interpret(linker, name.trim_start_matches("Stdlib."), &merged, binding, is_standard)
    }

    fn interpret(
        &self,
        linker: &mut Linker,
        name: &str,
        declaration: &Declaration,
        binding: Option<Binding>,
        is_standard: bool,
    ) -> Option<Declared> {
        let text =
            |key: &str| declaration.payloads.iter().rfind(|(name, _)| name == key).map(|(_, text)| text.as_str());
        let (metric, name, cost) = (self.metric, Name::from(name), text(self.metric.attribute_name())?);
        // It exempts a function from what its module declares under the other metrics.
        if text("only").is_some_and(|only| only.split(' ').all(|listed| listed != metric.attribute_name())) {
            return None;
        }
        let is_essential = text("essential")
            .is_some_and(|listed| listed.split(' ').any(|own| ["all", metric.attribute_name()].contains(&own)));
        let has_code = binding.is_some_and(|binding| linker.unit(binding.scope).is_standard);
        if linker.reading.prefers_code && has_code && !is_essential && !declaration.is_given {
            return None;
        }
        let Signature { names, sorts, mut functions } = signature(linker, declaration, binding, is_standard);
        let (mut misses_elements, mut hidden) = (false, Hidden::default());
        let position = |text: &str| (0..names.len()).find(|&at| names[at] == text || format!("arg{at}") == text);
        if let Some(at) = text("size").and_then(|size| position(size.trim())) {
            linker.add_all_hidden(&sorts[at], &mut hidden);
        }
        let mut terms = || -> Result<Terms> {
            let mut amount = |text: &str| {
                let formula = Formula::parse(text, &names)?;
                for size in formula.terms.iter().flat_map(|term| &term.factors) {
                    misses_elements |= linker.misses_elements(size, &names, &sorts);
                    linker.add_hidden(size, &names, &sorts, &mut hidden);
                }
                amount(linker, &formula, &names, &sorts)
            };
            let result = match text("size").map(|size| (size, position(size.trim()))) {
                Some((_, Some(at))) => Some(ResultSize::Within(at)),
                Some((size, None)) => Some(ResultSize::Length(amount(size)?)),
                None => None,
            };
            // Each call is a step, so the steps are at least the calls.
            let calls = text("calls").filter(|calls| *calls != NO_BOUND).or((metric == Metric::Time).then_some(cost));
            let own = |key: &str| text(key).filter(|_| is_standard);
            let calls = own("callbacks").or(calls);
            let on_metric = own(&format!("{}_provided", metric.attribute_name()));
            let on_loops = text("loops_provided").filter(|_| metric.sees_loops());
            let (charged, counted) = (amount(cost)?, calls.map(&mut amount).transpose()?);
            let unless = text("unless").filter(|_| metric.sees_loops()).map_or(Ok(Amount::NOTHING), amount)?;
            let on_nodes = hidden.behind.is_mutable().then_some("it adds none of the nodes that it counts");
            let provisos = [text("provided"), on_loops, on_metric, on_nodes];
            let provisos: Vec<_> = provisos.into_iter().flatten().filter(|text| !text.is_empty()).collect();
            let (size, proviso) =
                (text("size").map(str::to_owned), (!provisos.is_empty()).then(|| provisos.join("; that ")));
            Ok(Terms {
                cost: charged,
                class: Formula::parse(cost, &names)?.class(),
                calls: counted,
                unless,
                result,
                calls_nothing: own("callbacks") == Some("0"),
                never_returns: own("returns") == Some("never"),
                changes_cells: own("changes") == Some("cells"),
                changes_input: own("changes") == Some("input"),
                text: Arc::new(DeclaredCost { name: name.clone(), metric, cost: cost.to_owned(), size, proviso }),
            })
        };
        let terms = match cost {
            NO_BOUND => Err(Flaw::Unbounded(metric)),
            _ => terms().map_err(|error| Flaw::Unusable(format!("{error:#}").into())),
        };
        let terms = terms.and_then(|terms| if misses_elements { Err(Flaw::HiddenNodes) } else { Ok(terms) });
        let is_printer =
            sorts.last().is_some_and(|sort| linker.constructors_of(sort).iter().any(Constructor::is_format));
        functions.resize(functions.len().max(1), Functions::Unknown);
        let is_ghost = binding.is_some_and(|binding| linker.unit(binding.scope).is_prelude());
        Some(Declared { name, parameters: functions, is_printer, is_standard, is_ghost, hidden, terms })
    }
}

/// From the definition if there is one, and for further parameters from the interface.
fn signature(linker: &mut Linker, declaration: &Declaration, binding: Option<Binding>, is_standard: bool) -> Signature {
    let (mut names, mut sorts, mut functions) = (Vec::new(), Vec::new(), Vec::new());
    if let Some(binding) = binding {
        let loaded = linker.unit(binding.scope).clone();
        let entry = loaded.unit.entries.iter().find(|entry| entry.binder == binding.binder);
        let parameters: &[ir::Parameter] = match (entry, &linker.binder(binding).definition) {
            (Some(entry), _) => &entry.parameters,
            (_, Definition::Function(function)) => &loaded.unit.functions[function.index()].parameters,
            _ => &[],
        };
        names = ir::parameter_names(parameters);
        sorts = parameters.iter().map(|parameter| linker.sort(binding.scope, parameter.ty)).collect();
        let functions_of =
            |parameter: &ir::Parameter| match linker.shows_functions(binding.scope, parameter.ty).anywhere {
                true => linker.functions_in(binding.scope, parameter.ty).max(Functions::Inside),
                false => linker.functions_in(binding.scope, parameter.ty),
            };
        functions = parameters.iter().map(functions_of).collect();
    }
    for (at, (label, head)) in declaration.parameters.iter().flatten().enumerate() {
        if at == names.len() {
            names.push(format!("arg{at}"));
            sorts.push(linker.predefined(head, Vec::new()));
            functions.push(match head.as_str() {
                "->" => Functions::Itself,
                // The built-in declarations write out each function that can be called.
                _ if is_standard && !head.starts_with('\'') => Functions::None,
                _ => Functions::Unknown,
            });
        }
        label.iter().for_each(|label| names[at].clone_from(label));
    }
    Signature { names, sorts, functions }
}

fn amount(linker: &mut Linker, formula: &Formula, names: &[String], sorts: &[Sort]) -> Result<Amount> {
    let mut amount = Amount::NOTHING;
    let formula = if linker.reading.has_logarithms { formula.clone() } else { formula.without_logs() };
    for term in &formula.terms {
        ensure!(!term.coefficient.is_negative(), "a declared cost has no negative terms");
        // A size may be the sum of several measures, so a product of sizes is a sum of products.
        let mut products: Vec<Vec<Factor>> = vec![Vec::new()];
        for size in term.factors.iter().filter(|size| **size != Size::Log) {
            let summands = linker.measures(size, names, sorts)?;
            let summands: Vec<_> =
                summands.into_iter().map(|(variable, measure)| Factor { variable, measure }).collect();
            let extended =
                products.iter().flat_map(|product| summands.chunks(1).map(move |last| [product, last].concat()));
            products = extended.collect();
        }
        for factors in products {
            amount = amount.plus(Amount::product(term.coefficient.clone(), factors).times_logs(term.logs()));
        }
    }
    Ok(amount)
}
