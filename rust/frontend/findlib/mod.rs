//! Finds installed libraries as findlib does, without needing `ocamlfind`: a switch with only dune has none.

mod meta;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Result, bail};
use meta::Package;

use crate::suggest::closest;

/// Where dune installs the modules that a library keeps to itself.
const PRIVATE_MODULES: &str = ".private";

/// The compiler's own libraries, with their directories. Before OCaml 5 it is findlib that gives them a `META` file.
const DISTRIBUTED: [(&str, &str); 8] = [
    ("bigarray", ""),
    ("bytes", ""),
    ("compiler-libs", "compiler-libs"),
    ("dynlink", ""),
    ("stdlib", ""),
    ("str", ""),
    ("threads", "threads"),
    ("unix", ""),
];

#[derive(Clone)]
pub struct Findlib {
    /// The directories that hold packages, best first.
    roots: Vec<PathBuf>,
    standard_library: PathBuf,
}

/// The `path` of a `findlib.conf`.
fn configured_roots(file: &Path) -> Option<Vec<PathBuf>> {
    let text = fs::read_to_string(file).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix("path")?.trim_start().strip_prefix('='))?;
    let directory = file.parent()?;
    Some(env::split_paths(value.trim().trim_matches('"')).map(|root| directory.join(root)).collect())
}

impl Findlib {
    pub fn new(standard_library: &Path) -> Self {
        let mut roots: Vec<_> = env::var_os("OCAMLPATH").iter().flat_map(env::split_paths).collect();
        let configurations = env::var_os("OCAMLFIND_CONF").map(PathBuf::from).into_iter();
        let mut configurations = configurations.chain([standard_library.with_file_name("findlib.conf")]).chain(
            // The system's file describes the system's compiler alone.
            standard_library.starts_with("/usr").then(|| PathBuf::from("/etc/ocamlfind.conf")),
        );
        roots.extend(configurations.find_map(|file| configured_roots(&file)).into_iter().flatten());
        // A switch may use the system's compiler.
        roots.extend(env::var_os("OPAM_SWITCH_PREFIX").map(|switch| Path::new(&switch).join("lib")));
        // Debian installs packages inside the standard library, and opam beside it.
        roots.extend([standard_library.to_owned(), standard_library.join("METAS")]);
        roots.extend(standard_library.parent().map(Path::to_owned));
        roots.retain(|root| root.is_absolute() || root.is_dir());
        Self { roots, standard_library: standard_library.to_owned() }
    }

    fn read(&self, file: &Path, name: &str) -> Option<Vec<Package>> {
        let text = fs::read(file).ok()?;
        Some(meta::packages(&String::from_utf8_lossy(&text), name, file.parent()?, &self.standard_library))
    }

    fn package(&self, name: &str) -> Option<Package> {
        let top = name.split('.').next().filter(|top| !top.is_empty() && !top.contains('/'))?;
        let mut files =
            self.roots.iter().flat_map(|root| [root.join(top).join("META"), root.join(format!("META.{top}"))]);
        match files.find_map(|file| self.read(&file, top)) {
            Some(packages) => packages.into_iter().find(|package| package.name == name),
            None => DISTRIBUTED.iter().find(|(own, _)| *own == top).map(|(_, inside)| Package {
                name: name.to_owned(),
                directory: self.standard_library.join(inside),
                requires: Vec::new(),
            }),
        }
    }

    pub fn is_installed(&self, name: &str) -> bool {
        self.package(name).is_some()
    }

    /// The directories of these packages and of all that they require, as far as that is installed.
    fn closure(&self, mut pending: Vec<Package>) -> Vec<PathBuf> {
        let mut seen: BTreeSet<String> = pending.iter().map(|package| package.name.clone()).collect();
        let mut directories = Vec::new();
        pending.reverse();
        while let Some(Package { directory, requires, .. }) = pending.pop() {
            let new = requires.into_iter().filter(|name| seen.insert(name.clone()));
            pending.extend(new.filter_map(|name| self.package(&name)));
            for directory in [directory.clone(), directory.join(PRIVATE_MODULES)] {
                if directory.is_dir() && directory != self.standard_library && !directories.contains(&directory) {
                    directories.push(directory);
                }
            }
        }
        directories
    }

    /// What `--package` adds to the load path.
    pub fn load_path(&self, names: &[String]) -> Result<Vec<PathBuf>> {
        let find = |name: &String| match self.package(name) {
            Some(package) => Ok(package),
            None => {
                let entries = self.roots.iter().flat_map(|root| fs::read_dir(root).into_iter().flatten().flatten());
                let installed = entries.filter(|entry| entry.path().join("META").is_file());
                let installed: Vec<_> = installed.filter_map(|entry| entry.file_name().into_string().ok()).collect();
                match closest(name, installed.iter().map(String::as_str)) {
                    Some(nearest) => bail!("--package {name}: no such library is installed; did you mean `{nearest}`?"),
                    None => bail!("--package {name}: no such library is installed; install it, or set OCAMLPATH"),
                }
            }
        };
        Ok(self.closure(names.iter().map(find).collect::<Result<_>>()?))
    }

    /// Where the imports of a library that is installed in this canonical directory are. Its `.cmt` files only record
    /// where they were while it was built.
    pub fn load_path_of(&self, directory: &Path) -> Vec<PathBuf> {
        let directory = if directory.ends_with(PRIVATE_MODULES) { directory.parent() } else { Some(directory) };
        let found = directory.into_iter().flat_map(Path::ancestors).find_map(|top| {
            let name = top.file_name()?.to_str()?;
            let apart = || self.read(&self.standard_library.join(format!("METAS/META.{name}")), name);
            Some((top.parent()?, self.read(&top.join("META"), name).or_else(apart)?))
        });
        let Some((root, mut packages)) = found else { return Vec::new() };
        packages.retain(|package| fs::canonicalize(&package.directory).ok().as_deref() == directory);
        // What was installed beside it is what it was most likely built with.
        let roots = [root.to_owned()].into_iter().chain(self.roots.iter().cloned()).collect();
        Self { roots, ..self.clone() }.closure(packages)
    }
}
