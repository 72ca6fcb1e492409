//! A unit with all that it uses, as the programs that run some of its functions.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use anyhow::Result;

use super::inputs::{Choices, Dictionary, Palette, quoted};
use super::linking::Linkage;
use super::recipe::{Globals, HELPERS, LIBRARY, LIBRARY_UNITS, OPTIONAL_HELPERS};
use super::signature::{Access, Described, Function, Signature, unlabelled};
use super::spelling::Speller;
use super::staging::{Staged, stage};
use super::types::{Declaration, Type};
use super::units::Plan;
use super::{Entry, Workshop};
use crate::frontend::{Loaded, Probes, source_text, unit_files, unit_name};
use crate::location::Location;
use crate::outcome::confirmation::Hindrance;

/// Constants this many lines from a finding are near it.
const NEAR: u32 = 40;

/// A line to watch.
pub struct Site {
    /// Even for stack, and odd for time.
    pub number: usize,
    pub location: Location,
    /// The compiled source that holds it.
    pub source: String,
}

/// What a program with probes is built to count.
#[derive(Clone, Copy)]
pub struct Flavour<'a> {
    pub has_tail_calls: bool,
    pub counts_ticks: bool,
    pub sites: &'a [Site],
}

pub struct Program<'a> {
    workshop: &'a Workshop<'a>,
    loaded: Arc<Loaded>,
    staged: Staged,
    plan: Plan,
    pub signature: Signature,
    /// One for each name that was asked for.
    pub functions: Vec<Result<Function, Hindrance>>,
    pub speller: Speller,
    helpers: Vec<&'static str>,
    native: OnceLock<Result<Linkage, Hindrance>>,
}

/// A program with probes.
pub struct Counted<'a> {
    pub executable: PathBuf,
    pub globals: Globals<'a>,
    linkage: Linkage,
}

fn holds(ty: &Type, wanted: &Type) -> bool {
    ty.replace(&|part| (part == wanted).then_some(Type::Opaque)) != *ty
}

/// Whether an input may need a value of the type.
fn needs(declarations: &[Declaration], functions: &[&Function], wanted: &Type) -> bool {
    let fields = declarations.iter().flat_map(|declared| &declared.cases).flat_map(|case| &case.fields);
    fields
        .map(|field| &field.ty)
        .chain(functions.iter().flat_map(|function| &function.parameters))
        .any(|ty| holds(ty, wanted))
}

impl<'a> Program<'a> {
    pub fn prepare(
        workshop: &'a Workshop,
        loaded: &Arc<Loaded>,
        names: &[&str],
        hides_nothing: bool,
    ) -> Result<Self, Hindrance> {
        let program =
            Self::describe(workshop, loaded, names, hides_nothing).map_err(|error| workshop.unbuilt(&error))?;
        program.check_starts().map(|()| program)
    }

    fn describe(workshop: &'a Workshop, loaded: &Arc<Loaded>, names: &[&str], hides_nothing: bool) -> Result<Self> {
        let staged = stage(workshop.loader, workshop.compiler, loaded, hides_nothing)?;
        let used = workshop.catalogue.plan(&staged.compiled, &LIBRARY_UNITS)?;
        let Described { declarations, entries, mut builders } =
            workshop.loader.describe(&staged.compiled, &used.load_path, names)?;
        let exported =
            entries.iter().filter_map(|access| if let Access::Exported(found) = access { Some(found) } else { None });
        let all: Vec<_> = exported.chain(&builders).collect();
        let is_needed = |helper: &&str| match *helper {
            "silent" => needs(&declarations, &all, &Type::Formatter),
            "reading" => workshop.allows_effects && needs(&declarations, &all, &Type::Channel),
            _ => true,
        };
        let helpers: Vec<_> = HELPERS.iter().map(|helper| helper.0).filter(is_needed).collect();
        let optional = OPTIONAL_HELPERS.iter().filter(|(helper, _)| helpers.contains(helper)).map(|pair| pair.1);
        let plan = workshop
            .catalogue
            .plan(&staged.compiled, &LIBRARY_UNITS.into_iter().chain(optional).collect::<Vec<_>>())?;
        let is_unit = |module: &str| {
            plan.load_path.iter().flat_map(|folder| unit_files(folder, module, "cmi")).any(|file| file.is_file())
        };
        let mut program = Self {
            workshop,
            loaded: loaded.clone(),
            speller: Speller::new(is_unit),
            staged,
            plan,
            signature: Signature::new(Vec::new(), Vec::new()),
            functions: Vec::new(),
            helpers,
            native: OnceLock::new(),
        };
        builders.retain(|builder| program.check_effects(builder).is_ok());
        program.signature = Signature::new(declarations, builders);
        program.functions = entries.into_iter().zip(names).map(|(access, name)| program.admit(access, name)).collect();
        Ok(program)
    }

    /// The unit, as the analysis reads it, behind a `.cmt` file of the plan.
    fn unit(&self, compiled: &Path) -> Option<Arc<Loaded>> {
        let is_file = |file: &PathBuf| file == compiled || file.canonicalize().is_ok_and(|file| file == compiled);
        if is_file(&self.staged.compiled) {
            return Some(self.loaded.clone());
        }
        let source = self.staged.sources.iter().find(|(staged, _)| is_file(staged));
        self.workshop.loader.read(source.map_or(compiled, |(_, source)| source)).ok()
    }

    fn check_starts(&self) -> Result<(), Hindrance> {
        let unchecked = self.plan.members().filter(|member| !member.is_compilers && !self.workshop.allows_effects);
        for member in unchecked {
            let unit = member.compiled.and_then(|file| self.unit(&file));
            if let Some(effect) = self.workshop.oracle.effect_at_start(&member.name, unit.as_ref()) {
                return Err(Hindrance::EffectAtStart {
                    module: unit.map_or(member.name, |unit| unit.unit.name.clone()),
                    effect,
                });
            }
        }
        Ok(())
    }

    fn check_effects(&self, function: &Function) -> Result<(), Hindrance> {
        let member = self.plan.members().find(|member| member.name == function.unit).ok_or(Hindrance::NotExported)?;
        if self.workshop.allows_effects {
            return Ok(());
        }
        let unit = member.compiled.and_then(|file| self.unit(&file));
        match self.workshop.oracle.effect(&function.name, unit.as_ref()) {
            Some(effect) => Err(Hindrance::Effect { entry: function.spelling.clone(), effect }),
            None => Ok(()),
        }
    }

    fn admit(&self, access: Access, name: &str) -> Result<Function, Hindrance> {
        let function = match access {
            Access::Exported(function) if !function.parameters.is_empty() => function,
            Access::Exported(_) | Access::Hidden => return Err(Hindrance::NotExported),
            Access::InFunctor(functor) => return Err(Hindrance::InFunctor { entry: name.to_owned(), functor }),
        };
        self.check_effects(&function)?;
        let dictionary = Dictionary::new(&[]);
        let Err(position) = self.palette(&dictionary).call(&function, &mut Choices::default()) else {
            return Ok(function);
        };
        let (entry, ty) = (function.spelling.clone(), unlabelled(&function.parameters[position]).1);
        Err(match holds(ty, &Type::Channel) || holds(ty, &Type::Output) {
            true if !self.workshop.allows_effects => Hindrance::TakesChannel { entry },
            _ => Hindrance::Argument { entry, position: position + 1 },
        })
    }

    pub fn palette<'d>(&self, dictionary: &'d Dictionary) -> Palette<'_, 'd> {
        let allows_channels = self.workshop.allows_effects;
        Palette { signature: &self.signature, dictionary, has_cheap_functions: false, allows_channels }
    }

    pub fn entry(&self, function: &Function) -> Entry {
        Entry { unit: self.loaded.clone(), name: function.name.clone() }
    }

    /// The dune library that holds the unit, from its `.NAME.objs`.
    pub fn library(&self) -> Option<String> {
        let objects = self.loaded.path.ancestors().nth(2)?.file_name()?.to_str()?;
        Some(objects.strip_prefix('.')?.strip_suffix(".objs")?.to_owned())
    }

    fn probes(&self, compiled: &Path, flavour: Flavour) -> Probes {
        let is_searched = self.plan.own.iter().any(|own| own == compiled)
            || self.workshop.inputs.iter().any(|input| input.path == compiled)
            || self.staged.compiled.canonicalize().is_ok_and(|subject| subject == compiled);
        let unit = is_searched.then(|| self.unit(compiled)).flatten();
        let holds = |site: &&Site| {
            unit.as_ref().is_some_and(|unit| [&site.source, &site.location.file].contains(&&unit.unit.source))
        };
        // The metrics charge nothing for the `tick` that only keeps count.
        let is_raml = unit_name(compiled).rsplit("__").next() == Some("Raml")
            && self.unit(compiled).is_some_and(|unit| unit.unit.has_tick());
        Probes {
            build: if is_raml { "plain" } else { ["naive", "tail"][usize::from(flavour.has_tail_calls)] },
            counts_ticks: flavour.counts_ticks,
            wraps_tick: flavour.counts_ticks && is_raml,
            is_searched,
            sites: flavour.sites.iter().filter(holds).map(|site| (site.number, site.location.clone())).collect(),
        }
    }

    pub fn counted(&self, flavour: Flavour) -> Result<Counted<'_>, Hindrance> {
        let library = LIBRARY.iter().chain(&self.helpers).copied().collect();
        let globals =
            Globals { library, exported: self.functions.iter().flatten().chain(&self.signature.builders).collect() };
        let built = Linkage::counted(&self.plan, &self.workshop.objects, &|compiled| self.probes(compiled, flavour))
            .and_then(|linkage| Ok((linkage.link(self.workshop.compiler, &self.speller.server(&globals))?, linkage)));
        let (executable, linkage) = built.map_err(|error| self.workshop.unbuilt(&error))?;
        Ok(Counted { executable, globals, linkage })
    }

    /// A native executable with this main module.
    pub fn link(&self, main: &str) -> Result<PathBuf, Hindrance> {
        let unbuilt = |error| self.workshop.unbuilt(&error);
        let linkage = self.native.get_or_init(|| Linkage::native(&self.plan, &self.workshop.objects).map_err(unbuilt));
        linkage.as_ref().map_err(Hindrance::clone)?.link(self.workshop.compiler, main).map_err(unbuilt)
    }
}

impl Counted<'_> {
    /// The sites that have a probe.
    pub fn marked(&self) -> BTreeSet<usize> {
        self.linkage.objects.iter().flat_map(|(_, object)| object.rebuilt.marked.iter().copied()).collect()
    }

    pub fn dictionary(&self, sites: &[&Site]) -> Dictionary {
        let units = || self.linkage.objects.iter().map(|(_, object)| &object.rebuilt);
        let near = units().flat_map(|unit| {
            let is_near = |line: u32| {
                sites
                    .iter()
                    .any(|site| unit.marked.contains(&site.number) && site.location.range.line.abs_diff(line) <= NEAR)
            };
            unit.constants.iter().filter(move |(line, _)| is_near(*line))
        });
        let grammars = sites.iter().filter(|site| site.location.file.ends_with(".mll"));
        let in_rules = |site: &&Site| {
            let (text, first) = (
                source_text(&site.location.file).unwrap_or_default(),
                site.location.range.line.saturating_sub(NEAR / 4),
            );
            text.lines().skip(first as usize).take(NEAR as usize / 2).flat_map(quoted).collect::<Vec<_>>()
        };
        let lexed: Vec<_> = grammars.flat_map(in_rules).collect();
        let near: Vec<_> = near.map(|pair| &pair.1).chain(&lexed).collect();
        let all = units().map(|unit| unit.constants.iter().map(|pair| &pair.1).collect());
        Dictionary::new(&[near.clone(), near].into_iter().chain(all).collect::<Vec<_>>())
    }
}
