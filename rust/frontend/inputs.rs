//! What a directory on the command line stands for.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use rustc_hash::FxHashMap;

use super::dune::{self, BuildContext, Directory};
use super::layout::{directory_of, from_here, has_extension, unit_name};

const SOURCES: [&str; 4] = ["ml", "mli", "mll", "mly"];

/// The stanzas that compile the sources of a directory.
const BUILDERS: [&str; 5] = ["library", "executable", "executables", "test", "tests"];

/// The fields by which such a stanza may be off on this machine.
const SWITCHES: [&str; 2] = ["enabled_if", "optional"];

/// A dune project or a part of it, a build directory, or an installed library.
pub struct InputDirectory {
    named: PathBuf,
    /// Where its compiled files are.
    built: PathBuf,
    context: Option<BuildContext>,
    /// The source directories that dune builds.
    live: FxHashMap<PathBuf, Directory>,
}

pub struct CompiledFile {
    pub path: PathBuf,
    pub vendored: bool,
}

impl InputDirectory {
    pub fn open(named: &Path) -> Result<Self> {
        let canonical = fs::canonicalize(named).with_context(|| format!("cannot read {}", named.display()))?;
        let checking = BuildContext::checking(&canonical);
        let built = checking.as_ref().and_then(|context| context.built(&canonical)).unwrap_or(canonical);
        let context = checking.or_else(|| BuildContext::holding(&built));
        let directories = context.iter().flat_map(|context| {
            let source = context.source(&built).unwrap_or_default();
            dune::directories(&context.source_root, &source)
                .into_iter()
                .filter(move |found| found.path.starts_with(&source))
        });
        let live = directories.map(|directory| (directory.path.clone(), directory)).collect();
        Ok(Self { named: named.to_owned(), built, context, live })
    }

    pub fn compiled_files(&self) -> Result<Vec<CompiledFile>> {
        let mut files = Vec::new();
        self.collect(&self.built, false, &mut files)?;
        ensure!(
            !files.is_empty(),
            "{} holds no .cmt files; run `dune build @check` there first, or compile with -bin-annot",
            self.named.display()
        );
        files.sort_by(|left, right| left.path.cmp(&right.path));
        Ok(files)
    }

    /// The files that the project's own authors write, whether or not a stanza takes them, and whether each is optional.
    pub fn sources(&self) -> Vec<(PathBuf, bool)> {
        let mut sources = Vec::new();
        for directory in self.live.values().filter(|directory| !directory.vendored) {
            let above = || directory.path.ancestors().filter_map(|path| self.live.get(path));
            let holds = |directory: &Directory, kinds: &[&str]| {
                directory.stanzas.iter().any(|stanza| stanza.head().is_some_and(|head| kinds.contains(&head)))
            };
            // Elsewhere a file is data, as in a cram test.
            let Some(owner) = above().find(|owner| holds(owner, &BUILDERS)) else { continue };
            if owner.path != directory.path && !above().any(|directory| holds(directory, &["include_subdirs"])) {
                continue;
            }
            let is_switched =
                owner.stanzas.iter().any(|stanza| SWITCHES.iter().any(|field| stanza.field(field).is_some()));
            for file in fs::read_dir(&directory.path).into_iter().flatten().flatten() {
                let (name, path) = (file.file_name().to_string_lossy().into_owned(), file.path());
                if SOURCES.iter().any(|extension| has_extension(&path, extension)) && path.is_file() {
                    sources.push((path, is_switched || directory.stanzas.iter().any(|stanza| stanza.mentions(&name))));
                }
            }
        }
        sources.sort();
        sources
    }

    /// Whether a directory of the build is vendored; `None` if it is to be passed over. Dune leaves the files of one
    /// that it has stopped building, so the sources decide. It keeps compiled modules in `.NAME.objs` and `.NAME.eobjs`,
    /// and its own affairs in other hidden directories.
    fn status(&self, directory: &Path, in_vendored: bool) -> Option<bool> {
        let source =
            self.context.as_ref().and_then(|context| context.source(directory)).filter(|source| source.is_dir());
        let name = directory.file_name()?.to_string_lossy();
        match source {
            Some(source) if !self.live.is_empty() => self.live.get(&source).map(|directory| directory.vendored),
            _ => (!name.starts_with(['.', '_']) || name.ends_with(".objs") || name.ends_with(".eobjs"))
                .then_some(in_vendored),
        }
    }

    fn collect(&self, directory: &Path, vendored: bool, files: &mut Vec<CompiledFile>) -> Result<()> {
        let failure = || format!("cannot read {}", directory.display());
        for entry in fs::read_dir(directory).with_context(failure)? {
            let entry = entry.with_context(failure)?;
            let path = entry.path();
            if !entry.file_type().with_context(failure)?.is_dir() {
                files.extend(has_extension(&path, "cmt").then_some(CompiledFile { path, vendored }));
            } else if let Some(vendored) = self.status(&path, vendored) {
                self.collect(&path, vendored, files)?;
                if !vendored {
                    warn_if_partly_built(&path);
                }
            }
        }
        Ok(())
    }
}

/// A plain `dune build` writes no `.cmt` file for some modules of an executable, and a failed one stops early.
fn warn_if_partly_built(objects: &Path) {
    let holds_objects = objects.join("byte").is_dir();
    let units = |directory: &str, suffixes: &[&str]| -> Vec<String> {
        let files = fs::read_dir(objects.join(directory)).into_iter().flatten().flatten().map(|entry| entry.path());
        let wanted = files.filter(|file| suffixes.iter().any(|suffix| file.to_string_lossy().ends_with(suffix)));
        wanted.map(|file| unit_name(&file).rsplit("__").next().unwrap_or_default().to_owned()).collect()
    };
    // A rule has built all that it wants checked.
    if holds_objects && env::var_os("INSIDE_DUNE").is_none() {
        let typed = units("byte", &[".cmt"]);
        let mut known = [units("native", &[".cmx"]), units(".", &[".ml.d", ".impl.d"])].into_iter().flatten();
        if let Some(unit) = known.find(|unit| !typed.contains(unit)) {
            let directory = from_here(directory_of(objects));
            eprintln!("warning: {unit} in {directory} has no .cmt file and is left out; run `dune build @check`");
        }
    }
}
