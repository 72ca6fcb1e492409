//! The files that a unit's results depend on, and whether they are still what they were.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::{env, fs};

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::frontend::{Imports, Loaded, Loader};
use crate::ir::{self, Definition};

/// The digests of files, each read once in a run.
pub struct Files {
    current_directory: PathBuf,
    digests: Mutex<FxHashMap<PathBuf, Option<blake3::Hash>>>,
}

impl Files {
    pub fn new() -> Self {
        Self { current_directory: env::current_dir().unwrap_or_default(), digests: Mutex::default() }
    }

    /// `None` if the file cannot be read.
    pub fn digest(&self, path: &Path) -> Option<blake3::Hash> {
        let mut digests = self.digests.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = digests.get(path) {
            return *known;
        }
        let digest = path.is_file().then(|| fs::read(path).ok()).flatten().map(|bytes| blake3::hash(&bytes));
        *digests.entry(path.to_owned()).or_insert(digest)
    }

    /// Relative where it can be, so that a cache serves another checkout too.
    pub fn portable(&self, path: &Path) -> PathBuf {
        path.strip_prefix(&self.current_directory).unwrap_or(path).to_owned()
    }

    /// The file that dune copied to `source`. If that has been edited, reading the unit is an error.
    fn original(&self, source: &Path) -> PathBuf {
        let full = self.current_directory.join(source);
        let mut parts: Vec<_> = full.components().collect();
        if let Some(at) = parts.iter().rposition(|part| *part == Component::Normal("_build".as_ref())) {
            parts.drain(at..parts.len().min(at + 2));
        }
        parts.into_iter().collect()
    }

    /// A digest of a unit's code, of its interface, which can declare costs, and of its source.
    fn stamp(&self, compiled: &Path, source: &Path) -> String {
        let mut hasher = blake3::Hasher::new();
        for file in [&compiled.with_extension("cmt"), &compiled.with_extension("cmti"), source, &self.original(source)]
        {
            hasher.update(&self.digest(file).map_or([0; 32], Into::into));
        }
        hasher.finalize().to_hex()[..32].to_owned()
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Dependencies {
    /// For each compiled file, its source and their stamp.
    units: BTreeMap<PathBuf, (PathBuf, String)>,
    /// Each import that failed: the importer, the name, and what was tried.
    failures: BTreeSet<(PathBuf, String, Tried)>,
}

/// The file that an import would read, if there is one, and its digest.
type Tried = Option<(PathBuf, String)>;

fn tried(loader: &Loader, files: &Files, name: &str, from: &Path) -> Tried {
    let file = files.portable(&loader.locate(name, from)?);
    let digest = files.digest(&file)?.to_string();
    Some((file, digest))
}

impl Dependencies {
    pub fn are_current(&self, loader: &Loader, files: &Files) -> bool {
        self.units.iter().all(|(compiled, (source, stamp))| files.stamp(compiled, source) == *stamp)
            && self.failures.iter().all(|(from, name, then)| tried(loader, files, name, from) == *then)
    }

    /// False if the file has changed since it was read, so that nothing may be stored.
    pub fn add_unit(&mut self, loaded: &Loaded, files: &Files) -> bool {
        let (compiled, source) = (files.portable(&loaded.path), PathBuf::from(&loaded.unit.source));
        let (unchanged, stamp) = (files.digest(&compiled) == Some(loaded.digest), files.stamp(&compiled, &source));
        self.units.insert(compiled, (source, stamp));
        unchanged
    }

    /// Adds all that the analysis can have reached from `root`. False as for [`Self::add_unit`].
    pub fn add_reachable(&mut self, root: &Arc<Loaded>, graph: &mut Graph, loader: &Loader, files: &Files) -> bool {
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
                    Some(target) => pending.extend(seen.insert(target.path.clone()).then(|| target.clone())),
                    None => {
                        let from = files.portable(&node.path);
                        self.failures.insert((from.clone(), name.clone(), tried(loader, files, name, &from)));
                    }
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
    target: Option<Arc<Loaded>>,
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
                    all.iter().filter(|alias| alias.0 == name).map(|alias| alias.1.into()).collect()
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
