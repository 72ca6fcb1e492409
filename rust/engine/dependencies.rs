//! The files that a unit's results depend on, and whether they are still what they were.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::frontend::{Imports, Loaded, Loader};
use crate::ir::{self, Definition};
use crate::memo::Memo;
use crate::outcome::Missing;

/// The digests of files, each read once in a run.
pub struct Files {
    current_directory: PathBuf,
    digests: Memo<PathBuf, Option<blake3::Hash>>,
    watched: Memo<PathBuf, (Vec<PathBuf>, String)>,
}

impl Files {
    pub fn new() -> Self {
        Self {
            current_directory: env::current_dir().unwrap_or_default(),
            digests: Memo::default(),
            watched: Memo::default(),
        }
    }

    /// `None` if the file cannot be read.
    pub fn digest(&self, path: &Path) -> Option<blake3::Hash> {
        let read = || path.is_file().then(|| fs::read(path).ok()).flatten().map(|bytes| blake3::hash(&bytes));
        self.digests.value(path.to_owned(), read)
    }

    /// Relative where it can be, so that a cache serves another checkout too.
    pub fn portable(&self, path: &Path) -> PathBuf {
        let shared =
            path.components().zip(self.current_directory.components()).take_while(|(one, other)| one == other).count();
        // A dune rule runs in `_build/default`, two levels below the sources.
        match self.current_directory.components().count() - shared {
            levels @ ..=2 if shared > 1 => {
                std::iter::repeat_n("..".as_ref(), levels).chain(path.iter().skip(shared)).collect()
            }
            _ => path.to_owned(),
        }
    }

    fn watched(&self, loaded: &Loaded) -> (Vec<PathBuf>, String) {
        self.watched.value(loaded.path.clone(), || {
            let watched: Vec<_> = loaded.watched().iter().map(|file| self.portable(file)).collect();
            let stamp = self.stamp(&watched);
            (watched, stamp)
        })
    }

    fn stamp(&self, watched: &[PathBuf]) -> String {
        let mut hasher = blake3::Hasher::new();
        for file in watched {
            hasher.update(&self.digest(file).map_or([0; 32], Into::into));
        }
        hasher.finalize().to_hex()[..32].to_owned()
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Dependencies {
    /// For each compiled file, the files that reading it depends on, and their stamp.
    units: BTreeMap<PathBuf, (Vec<PathBuf>, String)>,
    /// Each import that failed: the importer, the name, and why.
    failures: BTreeSet<(PathBuf, String, Missing)>,
}

impl Dependencies {
    pub fn are_current(&self, loader: &Loader, files: &Files) -> bool {
        let fails_as_before = |(from, name, why): &(PathBuf, String, Missing)| {
            fs::canonicalize(from).is_ok_and(|from| loader.locate(name, &from).err().as_ref() == Some(why))
        };
        self.units.values().all(|(watched, stamp)| files.stamp(watched) == *stamp)
            && self.failures.iter().all(fails_as_before)
    }

    pub fn joined(mut self, other: Self) -> Self {
        self.units.extend(other.units);
        self.failures.extend(other.failures);
        self
    }

    /// False if the file has changed since it was read, so that nothing may be stored.
    pub fn add_unit(&mut self, loaded: &Loaded, files: &Files) -> bool {
        let compiled = files.portable(&loaded.path);
        let unchanged = files.digest(&compiled) == Some(loaded.digest);
        self.units.insert(compiled, files.watched(loaded));
        unchanged
    }

    /// Adds all that the analysis can have reached from `root`. False as for [`Self::add_unit`], and if a unit could
    /// not be read, since it is not known what that depends on.
    pub fn add_reachable(&mut self, root: &Arc<Loaded>, graph: &mut Graph, files: &Files) -> bool {
        let (mut pending, mut seen) = (vec![root.clone()], FxHashSet::from_iter([root.path.clone()]));
        let (mut mentioned, mut waiting) = (FxHashSet::default(), Vec::new());
        let mut unchanged = true;
        while !pending.is_empty() {
            for loaded in std::mem::take(&mut pending) {
                unchanged &= self.add_unit(&loaded, files);
                let node = graph.node(&loaded);
                mentioned.extend(node.mentions.iter().cloned());
                waiting.extend((0..node.edges.len()).map(|edge| (node.clone(), edge)));
            }
            waiting.retain(|(node, edge)| {
                let Edge { name, aliases, target } = &node.edges[*edge];
                if aliases.as_ref().is_some_and(|aliases| !aliases.iter().any(|alias| mentioned.contains(alias))) {
                    return true;
                }
                match target {
                    Ok(target) => pending.extend(seen.insert(target.path.clone()).then(|| target.clone())),
                    Err(Missing::Unreadable(_)) => unchanged = false,
                    Err(why) => drop(self.failures.insert((files.portable(&node.path), name.clone(), why.clone()))),
                }
                false
            });
        }
        unchanged
    }
}

/// The imports that a run has followed, for any of its inputs.
pub struct Graph {
    imports: Imports,
    nodes: FxHashMap<PathBuf, Arc<Node>>,
}

struct Node {
    path: PathBuf,
    /// The modules that the unit's paths select from other modules.
    mentions: FxHashSet<Arc<str>>,
    edges: Vec<Edge>,
}

struct Edge {
    name: String,
    /// Dune's wrapper of a library is nothing but aliases, and all of the library's modules go through it. Lest each
    /// depend on all, such an import counts only for those who reach a unit that mentions one of its aliases.
    aliases: Option<Vec<Arc<str>>>,
    target: Result<Arc<Loaded>, Missing>,
}

/// If the unit is only aliases of other units: each target, with the alias's name.
fn aliases(unit: &ir::Unit) -> Option<Vec<(&str, &str)>> {
    let binders = unit.binders.iter().enumerate().filter(|(position, _)| *position != unit.root.index());
    let aliases = binders.map(|(_, binder)| match &binder.definition {
        Definition::Alias(path) => match &unit.paths[path.index()] {
            ir::Path::Unit(target) => Some((target.as_str(), binder.name.as_str())),
            _ => None,
        },
        _ => None,
    });
    matches!(unit.binders[unit.root.index()].definition, Definition::Structure { .. }).then(|| aliases.collect())?
}

impl Graph {
    pub fn new(loader: &Loader) -> Self {
        Self { imports: loader.imports(), nodes: FxHashMap::default() }
    }

    fn node(&mut self, loaded: &Loaded) -> Arc<Node> {
        let build = || {
            let wrapper = aliases(&loaded.unit);
            let edges = self.imports.remove(&loaded.path).into_iter().flatten().map(|(name, target)| {
                let named = |all: &Vec<(&str, &str)>| {
                    all.iter().filter(|(target, _)| *target == name).map(|(_, alias)| (*alias).into()).collect()
                };
                let aliases = wrapper.as_ref().map(named).filter(|aliases: &Vec<_>| !aliases.is_empty());
                Edge { name, aliases, target }
            });
            let mentions = loaded.unit.paths.iter().filter_map(|path| match path {
                ir::Path::Member(_, name) if name.starts_with(char::is_uppercase) => Some(name.as_str().into()),
                _ => None,
            });
            Arc::new(Node { path: loaded.path.clone(), mentions: mentions.collect(), edges: edges.collect() })
        };
        self.nodes.entry(loaded.path.clone()).or_insert_with(build).clone()
    }
}
