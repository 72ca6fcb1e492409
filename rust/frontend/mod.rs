//! Finds and reads compilation units. The OCaml driver does the typing and the lowering; nothing here knows about cost.

mod cache;
mod crash;
mod driver;
pub mod dune;
mod findlib;
mod layout;
mod locations;
mod prelude;
mod runtime;
mod text;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::{env, fs};

use anyhow::{Context, Result, anyhow, bail, ensure};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Entry, Interface, Unit};
use crate::location::Location;
use driver::{Driver, Origin};
pub use findlib::Findlib;
use layout::{directory_of, has_extension};
pub use locations::Locations;
pub use text::read_document;

const NOT_FOUND: &str = "whose .cmt was not found; pass -I or declare its cost";

#[derive(Debug)]
pub struct Loaded {
    pub unit: Unit,
    /// The canonical path of the file that was read.
    pub path: PathBuf,
    pub digest: blake3::Hash,
    pub locations: Locations,
    origin: Origin,
}

impl Loaded {
    /// Where the function's name is bound.
    pub fn location_of(&self, entry: &Entry) -> Location {
        self.locations.of_binding(&entry.name, entry.name_span)
    }

    fn from_text(unit: Unit, named: &Path, canonical: &Path, text: &[u8]) -> Self {
        let locations = layout::text_source(named, &unit.regions);
        Self { unit, path: canonical.to_owned(), digest: blake3::hash(text), locations, origin: Origin::default() }
    }
}

pub struct LoadedInterface {
    pub interface: Interface,
    pub locations: Locations,
}

/// A file is read once, by the first thread that asks for it.
type Memo<T> = Mutex<FxHashMap<PathBuf, Arc<OnceLock<Result<Arc<T>, String>>>>>;

pub struct Loader {
    driver: Driver,
    include: Vec<PathBuf>,
    standard_library: PathBuf,
    findlib: Findlib,
    /// For each directory of installed units, where their imports may be.
    installed_load_paths: Memo<Vec<PathBuf>>,
    /// The files named on the command line, by the units that they define.
    inputs: Mutex<FxHashMap<String, Vec<PathBuf>>>,
    units: Memo<Loaded>,
    types: Memo<Loaded>,
    origins: Memo<Origin>,
    imports: Mutex<Imports>,
}

/// For each importer's path, the names that it has asked for, and the unit found for each.
pub type Imports = FxHashMap<PathBuf, FxHashMap<String, Option<Arc<Loaded>>>>;

pub fn ocaml_version() -> &'static str {
    env!("OCAML_BOUNDS_OCAML_VERSION")
}

/// The text of a [`Unit::source`], for excerpts.
pub fn source_text(file: &str) -> Option<String> {
    if let Some(module) = prelude::ALL.iter().find(|module| module.file == file) {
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
            units: Memo::default(),
            types: Memo::default(),
            origins: Memo::default(),
            imports: Mutex::default(),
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
        let mut files = Vec::new();
        let mut seen = FxHashSet::default();
        for path in paths {
            for file in if path.is_dir() { layout::compiled_files(path)? } else { vec![path.clone()] } {
                if seen.insert(canonical(&file)?) {
                    lock(&self.inputs).entry(layout::unit_name(&file)).or_default().push(file.clone());
                    files.push(file);
                }
            }
        }
        Ok(files)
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

    /// In rayon's current pool, so that one answer is decoded while the driver works on the next. The error is that
    /// of the first file that fails.
    pub fn read_all(&self, paths: &[PathBuf]) -> Result<Vec<Arc<Loaded>>> {
        paths.par_iter().map(|path| self.read(path)).collect::<Vec<_>>().into_iter().collect()
    }

    /// The unit that `from` knows by this name. An error completes "calls `Foo.bar`, ...".
    pub fn import(&self, name: &str, from: &Loaded) -> Result<Arc<Loaded>, String> {
        let found = self.search(name, from);
        lock(&self.imports).entry(from.path.clone()).or_default().insert(name.to_owned(), found.clone().ok());
        found
    }

    /// Every import so far: what the results of an analysis can depend on.
    pub fn imports(&self) -> Imports {
        lock(&self.imports).clone()
    }

    fn search(&self, name: &str, from: &Loaded) -> Result<Arc<Loaded>, String> {
        let unreadable = |error: anyhow::Error| {
            format!("whose code cannot be read: {}", format!("{error:#}").lines().next().unwrap_or_default())
        };
        if let Some((module, earlier)) = self.provided(name, &from.path) {
            return self.read_prelude(module, earlier).map_err(unreadable);
        }
        let mut failure = None;
        for candidate in self.candidates(name, "cmt", &from.path, &from.origin) {
            let cause = match self.read(&candidate) {
                Ok(found) if agree(name, &from.origin, &found.origin) => return Ok(found),
                Ok(_) => {
                    format!("whose {} is not the version that was compiled against; build again", candidate.display())
                }
                Err(error) => unreadable(error),
            };
            failure.get_or_insert(cause);
        }
        failure.map_or_else(|| self.read_types(name, &from.path, &from.origin).ok_or(NOT_FOUND.to_owned()), Err)
    }

    /// The file that [`Self::import`] would read. It lowers no code.
    pub fn locate(&self, name: &str, from: &Path) -> Option<PathBuf> {
        if let Some((module, _)) = self.provided(name, from) {
            return Some(module.file.into());
        }
        let from = canonical(from).unwrap_or_else(|_| from.to_owned());
        let origin = self.origin(&from).ok()?;
        let mut candidates = self.candidates(name, "cmt", &from, &origin).filter_map(|file| canonical(&file).ok());
        let agrees = |file: &PathBuf| self.origin(file).is_ok_and(|found| agree(name, &origin, &found));
        let first = candidates.next();
        let best = first.iter().cloned().chain(candidates).find(agrees).or(first);
        best.or_else(|| Some(self.read_types(name, &from, &origin)?.path.clone()))
    }

    /// The `.mli` beside a source file, or the `.cmti` beside a compiled one.
    pub fn interface(&self, of: &Loaded) -> Result<Option<LoadedInterface>> {
        if has_extension(&of.path, "cmt") {
            let path = of.path.with_extension("cmti");
            if !path.is_file() {
                return Ok(None);
            }
            let (interface, origin) = self.driver.compiled_interface(&path)?;
            let (source, locations) = layout::compiled_source(&path, &origin, &interface.source, &interface.regions);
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
        self.parse_interface(path, &text::read_source(path)?)
    }

    pub fn parse_interface(&self, file: &Path, text: &[u8]) -> Result<LoadedInterface> {
        let interface = self.driver.interface(file, text::program(file, text)?)?;
        Ok(LoadedInterface { locations: layout::text_source(file, &interface.regions), interface })
    }

    fn source_directories(&self, file: &Path) -> Vec<PathBuf> {
        [directory_of(file).to_owned()].into_iter().chain(self.include.iter().cloned()).collect()
    }

    /// The prelude's modules that a file has in scope. An `.ml` file gets `Raml` unless it can see a compiled one.
    fn prelude_of(&self, file: &Path) -> &'static [prelude::Module] {
        let has_own =
            |directory: &PathBuf| layout::unit_files(directory, "Raml", "cmi").iter().any(|cmi| cmi.is_file());
        if has_extension(file, "raml") || prelude::ALL.iter().any(|module| file == Path::new(module.file)) {
            &prelude::ALL
        } else if has_extension(file, "ml") && !self.source_directories(file).iter().any(has_own) {
            prelude::ticks_only()
        } else {
            &[]
        }
    }

    fn provided(&self, name: &str, to: &Path) -> Option<(&'static prelude::Module, &'static [prelude::Module])> {
        prelude::named(name).filter(|_| self.prelude_of(to).iter().any(|module| module.name == name))
    }

    fn read_source(&self, path: &Path, canonical: &Path) -> Result<Loaded> {
        let bytes = text::read_source(path)?;
        // Typing the prelude would double the time for a small file.
        let mentions =
            |module: &prelude::Module| bytes.windows(module.name.len()).any(|word| word == module.name.as_bytes());
        let prelude = self.prelude_of(path);
        let needed = prelude.iter().rposition(mentions).map_or(0, |last| last + 1);
        let unit = self.driver.source(
            path,
            text::program(path, &bytes)?,
            &self.source_directories(path),
            &prelude[..needed],
        )?;
        Ok(Loaded::from_text(unit, path, canonical, &bytes))
    }

    fn read_compiled(&self, path: &Path, canonical: &Path) -> Result<Loaded> {
        let ((mut unit, origin), digest) = self.driver.compiled(path)?;
        layout::check_fresh(canonical, &unit.source)?;
        let locations;
        (unit.source, locations) = layout::compiled_source(canonical, &origin, &unit.source, &unit.regions);
        memoised(&self.origins, canonical, || Ok(origin.clone()))?;
        Ok(Loaded { unit, path: canonical.to_owned(), digest, locations, origin })
    }

    /// A unit that is only an interface has no `.cmt` file, but its types have sizes.
    fn read_types(&self, name: &str, from: &Path, origin: &Origin) -> Option<Arc<Loaded>> {
        let read = |file: PathBuf| {
            let canonical = canonical(&file).ok()?;
            memoised(&self.types, &canonical, || self.read_compiled(&file, &canonical)).ok()
        };
        self.candidates(name, "cmti", from, origin).filter_map(read).find(|found| agree(name, origin, &found.origin))
    }

    fn read_prelude(&self, module: &prelude::Module, earlier: &[prelude::Module]) -> Result<Arc<Loaded>> {
        let (path, text) = (Path::new(module.file), module.text.as_bytes());
        memoised(&self.units, path, || {
            let unit = self.driver.source(path, text, std::slice::from_ref(&self.standard_library), earlier)?;
            Ok(Loaded::from_text(unit, path, path, text))
        })
    }

    fn origin(&self, file: &Path) -> Result<Arc<Origin>> {
        memoised(&self.origins, file, || {
            if has_extension(file, "cmt") { self.driver.origin(file) } else { Ok(Origin::default()) }
        })
    }

    /// The files that may define a unit, best first.
    fn candidates(&self, name: &str, extension: &str, from: &Path, origin: &Origin) -> impl Iterator<Item = PathBuf> {
        let inside = move |directory: PathBuf| layout::unit_files(&directory, name, extension);
        let is_installed = has_extension(from, "cmt") && dune::BuildContext::holding(from).is_none();
        let mut directories = vec![directory_of(from).to_owned()];
        directories.extend(layout::load_path(from, origin));
        directories.extend_from_slice(&self.include);
        let mut files: Vec<_> = directories.into_iter().flat_map(inside).collect();
        if extension == "cmt" {
            files.extend(lock(&self.inputs).get(name).into_iter().flatten().cloned());
        }
        if is_installed {
            files.extend(self.installed_load_path(directory_of(from)).into_iter().flat_map(inside));
        }
        files.extend(inside(self.standard_library.clone()));
        // This reads every input's header, so it waits until all else has failed.
        let of_inputs = is_installed.then_some(()).into_iter().flat_map(|()| self.load_path_of_inputs());
        files.into_iter().chain(of_inputs.flat_map(inside)).filter(|file| file.is_file())
    }

    fn installed_load_path(&self, directory: &Path) -> Vec<PathBuf> {
        let found = memoised(&self.installed_load_paths, directory, || Ok(self.findlib.load_path_of(directory)));
        found.map(Arc::unwrap_or_clone).unwrap_or_default()
    }

    /// The libraries that the inputs were compiled against. They need not be where findlib looks today.
    fn load_path_of_inputs(&self) -> BTreeSet<PathBuf> {
        let inputs: Vec<_> = lock(&self.inputs).values().flatten().filter_map(|file| canonical(file).ok()).collect();
        let origins = inputs.iter().filter_map(|file| self.origin(file).ok());
        origins.flat_map(|origin| origin.load_path.clone()).filter(|directory| directory.is_absolute()).collect()
    }
}

/// Whether a unit has the interface that its importer was compiled against, as far as both say.
fn agree(name: &str, importer: &Origin, unit: &Origin) -> bool {
    importer.interface_digest(name).zip(unit.interface_digest(name)).is_none_or(|(wanted, found)| wanted == found)
}

fn canonical(path: &Path) -> Result<PathBuf> {
    fs::canonicalize(path).with_context(|| format!("cannot read {}", path.display()))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn memoised<T>(memo: &Memo<T>, key: &Path, read: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
    let cell = lock(memo).entry(key.to_owned()).or_default().clone();
    cell.get_or_init(|| read().map(Arc::new).map_err(|error| format!("{error:#}")))
        .clone()
        .map_err(|error| anyhow!(error))
}
