//! Finds the unit that another one knows by some name. Reading the wrong one would give a false bound, so where the
//! files leave a doubt, the unit counts as missing.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::driver::Origin;
use super::dune::BuildContext;
use super::layout::{self, directory_of, has_extension};
use super::{Loaded, Loader, Module, canonical};
use crate::ir::Interface;
use crate::outcome::Missing;

/// For each importer's path, the names that it has asked for, and what was found for each.
pub type Imports = FxHashMap<PathBuf, FxHashMap<String, Result<Arc<Loaded>, Missing>>>;

/// The units of the compiler's other libraries, most of whose costs are declared. Debian installs no `.cmt` file of these.
const BUNDLED: [&str; 9] =
    ["Unix", "UnixLabels", "Str", "Thread", "Mutex", "Condition", "Semaphore", "Event", "Runtime_events"];

/// Where they are, below the standard library.
const BUNDLED_FOLDERS: [&str; 5] = [".", "unix", "str", "threads", "runtime_events"];

/// Whether a unit has the interface that its importer was compiled against, as far as both say.
fn agree(name: &str, importer: &Origin, unit: &Origin) -> bool {
    importer.interface_digest(name).zip(unit.interface_digest(name)).is_none_or(|(wanted, found)| wanted == found)
}

fn unreadable(error: anyhow::Error) -> Missing {
    Missing::Unreadable(format!("{error:#}").lines().next().unwrap_or_default().into())
}

fn files_in(directories: &[PathBuf], name: &str, extension: &str) -> Vec<PathBuf> {
    let files = directories.iter().flat_map(|directory| layout::unit_files(directory, name, extension));
    files.filter(|file| file.is_file()).collect()
}

impl Loader {
    pub fn import(&self, name: &str, from: &Loaded) -> Result<Arc<Loaded>, Missing> {
        if let Some(known) = self.imports.lock().get(&from.path).and_then(|asked| asked.get(name)) {
            return known.clone();
        }
        let found = self.search(name, from);
        self.imports.lock().entry(from.path.clone()).or_default().insert(name.to_owned(), found.clone());
        found
    }

    /// The model of a unit if it has one, and otherwise the unit.
    pub fn modelled(&self, unit: Arc<Loaded>) -> Result<Arc<Loaded>, Missing> {
        unit.model().map_or(Ok(unit), |model| self.model(model))
    }

    pub fn model(&self, model: &Module) -> Result<Arc<Loaded>, Missing> {
        self.read_prelude(model, &super::prelude::GHOST).map_err(unreadable)
    }

    /// Every import so far: what the results of an analysis can depend on.
    pub fn imports(&self) -> Imports {
        self.imports.lock().clone()
    }

    fn search(&self, name: &str, from: &Loaded) -> Result<Arc<Loaded>, Missing> {
        if let Some((module, earlier)) = self.provided(name, &from.path) {
            return self.read_prelude(module, earlier).map_err(unreadable);
        }
        let file = self.choose(name, &from.path, &|file| Ok(self.read(file)?.origin.clone()))?;
        let found = if has_extension(&file, "cmti") { self.read_types(&file) } else { self.read(&file) };
        found.map_err(unreadable)
    }

    /// The file that [`Self::import`] would read for an importer with this canonical path. It lowers no code, unless
    /// the unit has only an interface.
    pub fn locate(&self, name: &str, from: &Path) -> Result<PathBuf, Missing> {
        let origin_of = |file: &Path| Ok(Arc::unwrap_or_clone(self.origin(&canonical(file)?)?));
        self.located.value((from.to_owned(), name.to_owned()), || self.choose(name, from, &origin_of))
    }

    fn choose(
        &self,
        name: &str,
        from: &Path,
        origin_of: &dyn Fn(&Path) -> anyhow::Result<Origin>,
    ) -> Result<PathBuf, Missing> {
        if let Some(source) = self.neighbour(name, from) {
            return Ok(source);
        }
        let origin = self.origin(from).map_err(unreadable)?;
        let load_path = self.load_path(from, &origin);
        let mut refusal = None;
        // One that cannot be read may be the right one, so no other is tried in its place.
        let accepts = |file: &Path| origin_of(file).map(|found| agree(name, &origin, &found)).map_err(unreadable);
        for file in files_in(&load_path, name, "cmt") {
            if accepts(&file)? {
                return Ok(file);
            }
            refusal.get_or_insert(Missing::OtherVersion(file));
        }
        // A unit that is only an interface has no `.cmt` file, but its types have sizes.
        let mut interfaces = files_in(&load_path, name, "cmti").into_iter();
        if let Some(file) =
            interfaces.find(|file| self.read_types(file).is_ok_and(|found| agree(name, &origin, &found.origin)))
        {
            return Ok(file);
        }
        let mut elsewhere = self.inputs.lock().get(name).cloned().unwrap_or_default();
        // The compiler saw an interface with no code beside it: the module is virtual, or was built with no -bin-annot.
        if !files_in(&load_path, name, "cmi").is_empty() {
            return Err(refusal.unwrap_or(if elsewhere.is_empty() {
                Missing::NotFound
            } else {
                Missing::Undetermined
            }));
        }
        if elsewhere.is_empty() && Self::is_installed(from) {
            let directories = self.load_path_of_inputs();
            elsewhere = files_in(&directories, name, "cmt");
            if files_in(&directories, name, "cmi").len() > elsewhere.len().max(1) {
                return Err(Missing::Undetermined);
            }
        }
        elsewhere.retain(|file| accepts(file) != Ok(false));
        match elsewhere.len() {
            0 => Err(refusal.unwrap_or(Missing::NotFound)),
            1 => Ok(elsewhere.remove(0)),
            _ => Err(Missing::Undetermined),
        }
    }

    /// Whether the importer was compiled against the compiler's own library of this name.
    pub fn is_bundled(&self, name: &str, from: &Loaded) -> bool {
        let interface = || files_in(&self.load_path(&from.path, &from.origin), name, "cmi").into_iter().next();
        let is_found_there = || {
            !self.has_input(name)
                && self.neighbour(name, &from.path).is_none()
                && interface()
                    .or_else(|| self.bundled_interface(name))
                    .is_some_and(|file| self.comes_with_compiler(&file))
        };
        BUNDLED.contains(&name) && self.bundled.value((from.path.clone(), name.to_owned()), is_found_there)
    }

    /// An installed library need not say where its imports were.
    fn bundled_interface(&self, name: &str) -> Option<PathBuf> {
        files_in(&BUNDLED_FOLDERS.map(|folder| self.standard_library.join(folder)), name, "cmi").into_iter().next()
    }

    pub(super) fn comes_with_compiler(&self, file: &Path) -> bool {
        if !BUNDLED.contains(&layout::unit_name(file).as_str()) {
            return false;
        }
        let folder = canonical(directory_of(file)).ok();
        let is_folder = |inside: &&str| canonical(&self.standard_library.join(inside)).ok() == folder;
        folder.is_some() && BUNDLED_FOLDERS.iter().any(is_folder)
    }

    /// The interface of a unit whose code is not at hand.
    pub fn bare_interface(&self, name: &str, from: &Loaded) -> Option<Interface> {
        let files = files_in(&self.load_path(&from.path, &from.origin), name, "cmti");
        files.iter().find_map(|file| self.driver.compiled_interface(file).ok()).map(|(interface, _)| interface)
    }

    fn is_installed(file: &Path) -> bool {
        !has_extension(file, "ml") && BuildContext::holding(file).is_none()
    }

    /// Where the compiler looked, or would look, for what a file imports.
    pub(super) fn load_path(&self, from: &Path, origin: &Origin) -> Vec<PathBuf> {
        let mut directories = vec![directory_of(from).to_owned()];
        for directory in layout::load_path(from, origin) {
            // A library with private modules shows its users copies of the other interfaces.
            directories.extend(directory.ends_with("public_cmi").then(|| directory.with_file_name("byte")));
            directories.push(directory);
        }
        directories.extend(self.unrecorded_load_path(from));
        directories
    }

    /// The part of a load path that no `.cmt` file records.
    pub(super) fn unrecorded_load_path(&self, from: &Path) -> Vec<PathBuf> {
        let (mut directories, beside) = (self.include.clone(), directory_of(from));
        if Self::is_installed(from) {
            directories
                .extend(self.installed_load_paths.value(beside.to_owned(), || self.findlib.load_path_of(beside)));
        }
        directories.push(self.standard_library.clone());
        directories
    }

    /// The libraries that the inputs were compiled against. They need not be where findlib looks today.
    fn load_path_of_inputs(&self) -> Vec<PathBuf> {
        let inputs: Vec<_> = self.inputs.lock().values().flatten().filter_map(|file| canonical(file).ok()).collect();
        let recorded =
            inputs.iter().filter_map(|file| self.origin(file).ok()).flat_map(|origin| origin.load_path.clone());
        let directories: BTreeSet<_> = recorded.filter(|directory| directory.is_absolute()).collect();
        directories.into_iter().collect()
    }
}
