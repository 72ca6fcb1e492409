//! Finds and reads compilation units. The OCaml driver does the typing and the lowering; nothing here knows about cost.

mod driver;
pub mod dune;
mod findlib;
mod freshness;
mod inputs;
mod layout;
mod locations;
mod prelude;
mod rebuilding;
mod runtime;
mod search;
mod sources;
mod text;
mod workers;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs, ptr};

use anyhow::{Context, Result, anyhow, bail, ensure};
use driver::{Build, Driver, Origin, Text};
use dune::{BuildContext, NativeFlags};
pub use findlib::Findlib;
use inputs::InputDirectory;
pub use layout::{directory_of, has_extension, unit_files, unit_name};
pub use locations::Locations;
use parking_lot::Mutex;
pub use prelude::{HANDLERS, LEXERS, Module, Overlay, Purpose};
use rayon::prelude::*;
pub use rebuilding::Probes;
use rustc_hash::{FxHashMap, FxHashSet};
pub use search::Imports;
pub use text::read_document;
pub use workers::dismiss_workers;

use crate::ir::{Entry, Interface, Unit};
use crate::location::Location;
use crate::memo::Memo;
use crate::outcome::Missing;

#[derive(Debug)]
pub struct Loaded {
    pub unit: Unit,
    /// The canonical path of the file that was read.
    pub path: PathBuf,
    pub digest: blake3::Hash,
    pub locations: Locations,
    /// Whether it is a unit of the installed standard library, or a copy of one's source.
    pub is_standard: bool,
    /// Whether it is a unit of the compiler's other libraries, such as `Unix`.
    pub is_bundled: bool,
    /// False if the native code may be compiled with `-unsafe` although the typed tree was not.
    pub checks_indices: bool,
    embedded: Option<&'static Module>,
    origin: Origin,
    /// The files that its flags come from.
    flag_files: Vec<PathBuf>,
}

impl Loaded {
    /// Where the function's name is bound.
    pub fn location_of(&self, entry: &Entry) -> Location {
        self.locations.of_binding(&entry.name, entry.name_span)
    }

    /// Whether the binary carries its source.
    pub fn is_prelude(&self) -> bool {
        self.embedded.is_some()
    }

    /// The module of the standard library that it is the model of.
    pub fn stands_for(&self) -> Option<&'static str> {
        self.embedded.filter(|own| prelude::models().any(|model| ptr::eq(model, *own))).map(|module| module.name)
    }

    pub fn has_model(&self) -> bool {
        self.model().is_some()
    }

    /// Whether it is a mutable container of the installed standard library that has a model.
    pub fn has_model_of_state(&self) -> bool {
        self.model().is_some_and(|model| !prelude::TREES.contains(&model.name))
    }

    /// Whether it is the standard library's `Hashtbl`, `Queue` or `Stack`, or the model of one.
    pub fn is_container(&self) -> bool {
        let name = self.stands_for().or(self.unit.name.strip_prefix("Stdlib__").filter(|_| self.is_standard));
        name.is_some_and(|name| ["Hashtbl", "Queue", "Stack"].contains(&name))
    }

    /// Whether its abstract types are the runtime system's own, with no function in them.
    pub fn keeps_no_function(&self) -> bool {
        let name = self.unit.name.trim_start_matches("Stdlib__");
        self.is_bundled || self.is_standard && !name.starts_with("Camlinternal") && !["Obj", "Effect"].contains(&name)
    }

    /// Whether it is the standard library's `Seq`.
    pub fn is_sequences(&self) -> bool {
        self.is_standard && ["Stdlib__Seq", "Seq"].contains(&self.unit.name.as_str())
    }

    /// The model of some of its functions, if it has one.
    pub fn overlay(&self) -> Option<&'static Overlay> {
        let is_own = |overlay: &&Overlay| overlay.unit == self.unit.name && (self.is_standard || self.is_of_lwt());
        prelude::OVERLAYS.iter().find(is_own)
    }

    /// Whether it is one of the units of Lwt that have a model or declarations.
    pub fn is_of_lwt(&self) -> bool {
        let has = |mark: &str| self.unit.binders.iter().any(|binder| binder.name == mark);
        prelude::UNITS_OF_LWT.iter().any(|(name, mark)| *name == self.unit.name && has(mark))
    }

    fn model(&self) -> Option<&'static prelude::Module> {
        let name = self.unit.name.strip_prefix("Stdlib__").filter(|_| self.is_standard)?;
        prelude::MODELS.iter().find(|module| module.name == name)
    }

    /// The files on which it depends whether, and as what, a compiled unit is read.
    pub fn watched(&self) -> Vec<PathBuf> {
        [freshness::watched(&self.path, &self.origin, &self.locations.written_files()), self.flag_files.clone()]
            .concat()
    }

    fn from_text(unit: Unit, source: &Text, canonical: &Path) -> Self {
        let (locations, digest) = (layout::text_source(&source.file, &unit.regions), blake3::hash(&source.text));
        Self {
            unit,
            path: canonical.to_owned(),
            digest,
            locations,
            is_standard: false,
            is_bundled: false,
            checks_indices: true,
            embedded: prelude::embedded().find(|module| canonical == Path::new(module.file)),
            origin: Origin::default(),
            flag_files: Vec::new(),
        }
    }
}

pub struct LoadedInterface {
    pub interface: Interface,
    pub locations: Locations,
}

/// A `bounds.*` attribute in the text of a source, whether or not it was compiled.
pub struct Mention {
    pub name: String,
    pub location: Location,
    /// Whether its file has cppo's conditionals, which may have left it out on purpose.
    pub is_conditional: bool,
    /// Whether the build may leave its file out on this machine, or compile it under another name.
    pub is_optional: bool,
}

/// A file is read once, by the first thread that asks for it.
type Files<T> = Memo<PathBuf, Result<Arc<T>, String>>;

pub struct Loader {
    driver: Driver,
    include: Vec<PathBuf>,
    standard_library: PathBuf,
    findlib: Findlib,
    /// For each directory of installed units, where their imports may be.
    installed_load_paths: Memo<PathBuf, Vec<PathBuf>>,
    /// The files named on the command line, by the units that they define.
    inputs: Mutex<FxHashMap<String, Vec<PathBuf>>>,
    /// For each directory of compiled files.
    flags: Memo<PathBuf, NativeFlags>,
    units: Files<Loaded>,
    origins: Files<Origin>,
    interfaces: Memo<PathBuf, Result<Option<Arc<LoadedInterface>>, String>>,
    imports: Mutex<Imports>,
    /// By the importer and the name, here and below.
    located: Memo<(PathBuf, String), Result<PathBuf, Missing>>,
    bundled: Memo<(PathBuf, String), bool>,
}

pub fn ocaml_version() -> &'static str {
    env!("OCAML_BOUNDS_OCAML_VERSION")
}

/// The text of a [`Unit::source`], for excerpts.
pub fn source_text(file: &str) -> Option<String> {
    if let Some(module) = prelude::embedded().find(|module| module.file == file) {
        return Some(module.text.to_owned());
    }
    let path = layout::readable(file)?;
    Some(text::decode(text::program(&path, &text::read_source(&path).ok()?).ok()?.to_vec()))
}

/// The file that the user keeps, for a path that a dune rule gives to its copy.
pub fn source_path(path: &Path) -> PathBuf {
    layout::here().join(path)
}

pub fn standard_library() -> PathBuf {
    let named = ["OCAMLLIB", "CAMLLIB"].into_iter().find_map(env::var_os);
    PathBuf::from(named.unwrap_or(env!("OCAML_BOUNDS_OCAML_LIBRARY").into()))
}

impl Loader {
    /// As for the compiler, `+name` is a directory of the standard library.
    pub fn new(include_dirs: Vec<PathBuf>, packages: &[String]) -> Result<Self> {
        let standard_library = standard_library();
        ensure!(
            standard_library.join("stdlib.cmi").is_file(),
            "the standard library of OCaml {}, which ocaml-bounds was built with, is not in {}; \
             install ocaml-bounds again with the compiler that you use now",
            ocaml_version(),
            standard_library.display()
        );
        let expand = |directory: PathBuf| match directory.to_str().and_then(|name| name.strip_prefix('+')) {
            Some(inside) => standard_library.join(inside),
            None => directory,
        };
        let mut include: Vec<_> = include_dirs.into_iter().map(expand).collect();
        if let Some(missing) = include.iter().find(|directory| !directory.is_dir()) {
            bail!("-I {}: no such directory", missing.display());
        }
        let findlib = Findlib::new(&standard_library);
        include.extend(findlib.load_path(packages)?);
        Ok(Self {
            driver: Driver::default(),
            include,
            standard_library,
            findlib,
            installed_load_paths: Memo::default(),
            inputs: Mutex::default(),
            flags: Memo::default(),
            units: Memo::default(),
            origins: Memo::default(),
            interfaces: Memo::default(),
            imports: Mutex::default(),
            located: Memo::default(),
            bundled: Memo::default(),
        })
    }

    /// The directories that options have added to the search.
    pub fn include(&self) -> &[PathBuf] {
        &self.include
    }

    /// Keeps what is read from compiled files and interfaces below this directory, for later runs.
    pub fn with_cache(self, directory: Option<&Path>) -> Self {
        Self { driver: Driver { cache: directory.map(|directory| directory.join("units")) }, ..self }
    }

    /// Expands directories to their `.cmt` files, and drops a file that is named twice.
    pub fn inputs(&self, paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let (mut files, mut seen) = (Vec::new(), FxHashSet::default());
        for path in paths {
            for file in if path.is_dir() { self.compiled_files(path)? } else { vec![path.clone()] } {
                if seen.insert(canonical(&file)?) {
                    self.inputs.lock().entry(layout::unit_name(&file)).or_default().push(file.clone());
                    files.push(file);
                }
            }
        }
        Ok(files)
    }

    /// `@check` passes over vendored code, so what an earlier build left of that is no error unless it is called.
    fn compiled_files(&self, directory: &Path) -> Result<Vec<PathBuf>> {
        let is_current =
            |file: &Path| self.origin(file).is_ok_and(|origin| freshness::check(file, &origin, &[]).is_ok());
        let files = InputDirectory::open(directory)?.compiled_files()?.into_iter();
        Ok(files.filter(|file| !file.vendored || is_current(&file.path)).map(|file| file.path).collect())
    }

    /// Whether an input defines the module of this name.
    pub fn has_input(&self, module: &str) -> bool {
        [module.to_owned(), format!("Dune__exe__{module}")].iter().any(|name| self.inputs.lock().contains_key(name))
    }

    /// The attributes in the sources behind these paths.
    pub fn mentions(&self, paths: &[PathBuf]) -> Result<Vec<Mention>> {
        let mut mentions = Vec::new();
        for path in paths {
            let files = match path.is_dir() {
                true => InputDirectory::open(path)?.sources(),
                false if has_extension(path, "ml") => vec![(path.clone(), false), (path.with_extension("mli"), false)],
                false => Vec::new(),
            };
            // What the compiler cannot read is in no build.
            for (source, is_optional) in
                files.into_iter().filter_map(|(file, is_optional)| Some((Text::read(file).ok()?, is_optional)))
            {
                let holds = |word: &[u8]| source.text.windows(word.len()).any(|window| window == word);
                if holds(b"bounds.") {
                    let (file, is_conditional) = (layout::from_here(&source.file), holds(b"#endif"));
                    let found = self.driver.mentioned_attributes(&source)?.into_iter();
                    mentions.extend(found.map(|(name, range)| Mention {
                        name,
                        location: Location { file: file.clone(), range },
                        is_conditional,
                        is_optional,
                    }));
                }
            }
        }
        Ok(mentions)
    }

    /// Reads an `.ml`, `.raml` or `.cmt` file.
    pub fn read(&self, path: &Path) -> Result<Arc<Loaded>> {
        let canonical = canonical(path)?;
        memoised(&self.units, &canonical, || match path.extension().and_then(|extension| extension.to_str()) {
            Some("cmt") => self.read_compiled(path, &canonical),
            Some("ml" | "raml") => self.read_source(path, &canonical),
            Some("mli" | "cmti" | "cmi") => bail!("{} is an interface; name its .ml or .cmt file", path.display()),
            _ => bail!("{} is not an .ml, .cmt or .raml file, nor a directory", path.display()),
        })
    }

    /// In rayon's current pool, with a driver for each thread. The error is that of the first file that fails.
    pub fn read_all(&self, paths: &[PathBuf]) -> Result<Vec<Arc<Loaded>>> {
        // A large file that came last would leave the other jobs idle.
        let mut largest_first: Vec<_> = paths.iter().enumerate().collect();
        largest_first.sort_by_cached_key(|(_, path)| Reverse(fs::metadata(path).map_or(0, |file| file.len())));
        let read = largest_first.into_iter().par_bridge().map(|(position, path)| (position, self.read(path)));
        read.collect::<BTreeMap<_, _>>().into_values().collect()
    }

    /// Gives up all that has been read, so that another thread can free it.
    pub fn take_units(&mut self) -> impl Send + use<> {
        (std::mem::take(&mut self.units), std::mem::take(&mut self.imports))
    }

    /// The `.mli` beside a source file, or the `.cmti` beside a compiled one.
    pub fn interface(&self, of: &Loaded) -> Result<Option<Arc<LoadedInterface>>> {
        let read = || Ok(self.interface_beside(of).map_err(|error| format!("{error:#}"))?.map(Arc::new));
        self.interfaces.value(of.path.clone(), read).map_err(|error| anyhow!(error))
    }

    fn interface_beside(&self, of: &Loaded) -> Result<Option<LoadedInterface>> {
        if has_extension(&of.path, "cmt") {
            let path = of.path.with_extension("cmti");
            if !path.is_file() {
                return Ok(None);
            }
            let (interface, origin) = self.driver.compiled_interface(&path)?;
            let (source, locations) = layout::compiled_source(&path, &origin, &interface.source, &interface.regions);
            freshness::check(&path, &origin, &locations.written_files())?;
            return Ok(Some(LoadedInterface { interface: Interface { source, ..interface }, locations }));
        }
        let path = Path::new(&of.unit.source).with_extension("mli");
        if !has_extension(&of.path, "ml") || !path.is_file() {
            return Ok(None);
        }
        self.read_interface(&path).map(Some)
    }

    /// Reads an `.mli` file.
    pub fn read_interface(&self, path: &Path) -> Result<LoadedInterface> {
        self.parse_interface(path, &Text::read(path.to_owned())?.text)
    }

    pub fn parse_interface(&self, file: &Path, text: &[u8]) -> Result<LoadedInterface> {
        let interface = self.driver.interface(&Text { file: file.to_owned(), text: text.to_vec() })?;
        Ok(LoadedInterface { locations: layout::text_source(file, &interface.regions), interface })
    }

    fn read_compiled(&self, path: &Path, canonical: &Path) -> Result<Loaded> {
        let flags = self.flags.value(directory_of(canonical).to_owned(), || NativeFlags::of(canonical));
        let build = Build {
            base: BuildContext::holding(canonical).map(|context| context.directory),
            directories: self.unrecorded_load_path(canonical),
            may_skip_assertions: flags.skips_assertions,
        };
        let ((mut unit, origin), digest) = self.driver.compiled(path, &build)?;
        let locations;
        (unit.source, locations) = layout::compiled_source(canonical, &origin, &unit.source, &unit.regions);
        freshness::check(canonical, &origin, &locations.written_files())?;
        memoised(&self.origins, canonical, || Ok(origin.clone()))?;
        let is_standard = ["Stdlib", "Camlinternal"].iter().any(|prefix| unit.name.starts_with(prefix))
            && fs::canonicalize(&self.standard_library).is_ok_and(|library| library == directory_of(canonical));
        Ok(Loaded {
            unit,
            path: canonical.to_owned(),
            digest,
            locations,
            is_standard,
            is_bundled: self.comes_with_compiler(canonical),
            checks_indices: !flags.skips_index_checks,
            embedded: None,
            origin,
            flag_files: flags.files,
        })
    }

    /// The `.cmti` file of a unit that has only types.
    fn read_types(&self, file: &Path) -> Result<Arc<Loaded>> {
        let canonical = canonical(file)?;
        memoised(&self.units, &canonical, || self.read_compiled(file, &canonical))
    }

    fn origin(&self, file: &Path) -> Result<Arc<Origin>> {
        let is_compiled = has_extension(file, "cmt") || has_extension(file, "cmti");
        memoised(&self.origins, file, || if is_compiled { self.driver.origin(file) } else { Ok(Origin::default()) })
    }
}

fn canonical(path: &Path) -> Result<PathBuf> {
    fs::canonicalize(path).with_context(|| format!("cannot read {}", path.display()))
}

fn memoised<T>(files: &Files<T>, key: &Path, read: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
    let outcome = files.value(key.to_owned(), || read().map(Arc::new).map_err(|error| format!("{error:#}")));
    outcome.map_err(|error| anyhow!(error))
}
