//! Build contexts, such as `_build/default`, and the sandboxes that copy a part of one.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};

use super::syntax::{self, Sexp};

const BUILD: &str = "_build";
const DEFAULT: &str = "default";
const SANDBOXES: &str = ".sandbox";

/// Both paths are canonical.
#[derive(Clone, Debug, PartialEq)]
pub struct BuildContext {
    pub directory: PathBuf,
    /// The root of the workspace, whose files the context mirrors.
    pub source_root: PathBuf,
}

impl BuildContext {
    /// The context whose rule started this process.
    pub fn running() -> Option<Self> {
        let named = |variable| fs::canonicalize(Some(env::var_os(variable)?).filter(|path| path != "1")?).ok();
        let directory = named("INSIDE_DUNE")?;
        let source_root = named("DUNE_SOURCEROOT").or_else(|| Some(directory.ancestors().nth(2)?.to_owned()))?;
        Some(Self { directory, source_root })
    }

    /// The context that holds this canonical path. An opam switch may itself lie in one, but what it installs is not
    /// part of the build; nor is what dune's package management installs.
    pub fn holding(path: &Path) -> Option<Self> {
        let by_name =
            path.ancestors().find(|directory| directory.parent().is_some_and(|parent| parent.ends_with(BUILD)));
        let running = Self::running().filter(|running| path.starts_with(&running.directory));
        match by_name {
            // A test's rule may hold a whole project of its own.
            Some(directory) if running.as_ref().is_none_or(|running| directory.starts_with(&running.directory)) => {
                let source_root = directory.ancestors().nth(2)?.to_owned();
                let is_installed = directory.ends_with("install") || directory.ends_with("_private");
                (!is_installed).then(|| Self { directory: directory.to_owned(), source_root })
            }
            _ => running,
        }
    }

    /// The context in which `@check` has built this canonical source directory.
    pub fn checking(source: &Path) -> Option<Self> {
        source.ancestors().find_map(|root| {
            let name = Workspace::read(root).checked_context().unwrap_or_else(|| DEFAULT.to_owned());
            let directory = fs::canonicalize(root.join(BUILD).join(name)).ok()?;
            let context = Self { directory, source_root: root.to_owned() };
            context.built(source)?.is_dir().then_some(context)
        })
    }

    /// The copy of a file or directory of the workspace.
    pub fn built(&self, source: &Path) -> Option<PathBuf> {
        Some(self.directory.join(source.strip_prefix(&self.source_root).ok()?))
    }

    /// Where a file or directory of the context would be in the workspace.
    pub fn source(&self, built: &Path) -> Option<PathBuf> {
        Some(self.source_root.join(built.strip_prefix(&self.directory).ok()?))
    }

    /// Dune's `@check` works in one context of a workspace. If that is surely another, its name.
    pub fn deferring_to(&self) -> Option<String> {
        let (workspace, name) = (Workspace::read(&self.source_root), self.directory.file_name()?.to_str()?);
        workspace.checked_context().filter(|checked| checked != name && workspace.declares(name))
    }
}

/// The `context` stanzas of a `dune-workspace` file.
struct Workspace(Vec<Sexp>);

impl Workspace {
    fn read(root: &Path) -> Self {
        let file = env::var_os("DUNE_WORKSPACE").map_or(root.join("dune-workspace"), |named| root.join(named));
        let stanzas = syntax::read(&file).into_iter().flatten().filter(|stanza| stanza.head() == Some("context"));
        Self(stanzas.filter_map(|stanza| stanza.arguments().first().cloned()).collect())
    }

    fn name(context: &Sexp) -> &str {
        context.atoms_of("name").chain(context.atoms_of("switch")).next().unwrap_or(DEFAULT)
    }

    /// The one that serves merlin.
    fn checked_context(&self) -> Option<String> {
        let chosen = self.0.iter().find(|context| context.field("merlin").is_some());
        let default = || self.0.iter().find(|context| Self::name(context) == DEFAULT);
        chosen.or_else(default).map(|context| Self::name(context).to_owned())
    }

    /// A context for cross-compiling is called `HOST.TARGET`, and its host is built too only if `native` is a target.
    fn declares(&self, name: &str) -> bool {
        self.0.iter().any(|context| {
            let (host, targets) = (Self::name(context), context.atoms_of("targets").collect::<Vec<_>>());
            name == host
                || targets.contains(&"native") && targets.iter().any(|target| name == format!("{host}.{target}"))
        })
    }
}

/// From language 3.23 dune runs every rule in a copy of the context that holds the rule's dependencies, and no
/// sources. This moves to the context itself. The files in `outputs` stay in the sandbox, where dune expects them.
pub fn leave_sandbox<'a>(outputs: impl IntoIterator<Item = &'a mut PathBuf>) -> Result<()> {
    let Some((context, current)) = BuildContext::running().zip(env::current_dir().ok()) else { return Ok(()) };
    let Some(build) = context.directory.parent() else { return Ok(()) };
    let Ok(inside) = current.strip_prefix(build.join(SANDBOXES)) else { return Ok(()) };
    // A sandbox is `.sandbox/DIGEST/CONTEXT/...`. One that holds a project of its own is a test's scratch directory.
    let directory = build.join(inside.iter().skip(1).collect::<PathBuf>());
    if !directory.is_dir() || current.join(BUILD).exists() {
        return Ok(());
    }
    outputs.into_iter().for_each(|output| *output = current.join(&output));
    env::set_current_dir(&directory).with_context(|| format!("cannot enter {}", directory.display()))
}
