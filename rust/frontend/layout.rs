//! Where dune and the compiler put files.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use super::driver::Origin;
use super::dune::BuildContext;
use super::locations::Locations;
use crate::ir::Region;

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension() == Some(OsStr::new(extension))
}

pub fn directory_of(file: &Path) -> &Path {
    file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The module that a file defines: `List` for `list.ml` and `list.pp.ml`.
pub fn unit_name(file: &Path) -> String {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let mut letters = name.chars().take_while(|&letter| letter != '.');
    letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect()
}

/// The names that a unit's file may have in a directory.
pub fn unit_files(directory: &Path, unit: &str, extension: &str) -> [PathBuf; 2] {
    let mut letters = unit.chars();
    let lower: String = letters.next().map(|first| first.to_ascii_lowercase()).into_iter().chain(letters).collect();
    [lower.as_str(), unit].map(|stem| directory.join(format!("{stem}.{extension}")))
}

/// The directory that the recorded paths of a compiled file start from. A project may have moved since it was built.
fn compilation_directory(canonical: &Path, origin: &Origin) -> PathBuf {
    BuildContext::holding(canonical).map_or_else(|| origin.directory.clone(), |context| context.directory)
}

pub fn load_path(canonical: &Path, origin: &Origin) -> Vec<PathBuf> {
    let base = compilation_directory(canonical, origin);
    origin.load_path.iter().map(|directory| base.join(directory)).collect()
}

fn before_preprocessing(recorded: &str) -> String {
    match recorded.rsplit_once(".pp.") {
        Some((stem, extension @ ("ml" | "mli"))) => format!("{stem}.{extension}"),
        _ => recorded.to_owned(),
    }
}

/// The directory that reports name files from: the current one, or under a dune rule its counterpart in the sources.
pub fn here() -> PathBuf {
    let current = env::current_dir().unwrap_or_default();
    BuildContext::holding(&current).and_then(|context| context.source(&current)).unwrap_or(current)
}

fn from_here(path: &Path) -> String {
    path.strip_prefix(here()).unwrap_or(path).to_string_lossy().into_owned()
}

/// The file behind a name in a report. One that dune generates is only in the build.
pub fn readable(name: &str) -> Option<PathBuf> {
    let source = here().join(name);
    let built = || BuildContext::checking(source.parent()?)?.built(&source);
    [Some(PathBuf::from(name)), Some(source.clone())].into_iter().flatten().find(|path| path.is_file()).or_else(built)
}

/// A source file.
pub struct Found {
    /// What reports call it. That is never a path into a build context.
    pub name: String,
    pub readable: PathBuf,
    /// Whether it exists in a build context alone.
    pub generated: bool,
}

/// Looks for a file that the compiler or a directive names, from each directory in turn.
pub fn find_source(recorded: &Path, directories: &[PathBuf]) -> Option<Found> {
    directories.iter().find_map(|directory| {
        let file = directory.join(recorded);
        // The file itself may be a link, which keeps its name.
        let file = fs::canonicalize(file.parent()?).ok()?.join(file.file_name()?);
        let source = BuildContext::holding(&file).and_then(|context| context.source(&file)).unwrap_or(file.clone());
        let generated = !source.is_file();
        let readable = if generated { file } else { source.clone() };
        readable.is_file().then(|| Found { name: from_here(&source), readable, generated })
    })
}

/// The name of a compiled file's source, and where its spans lead. If it cannot be found it keeps its recorded name.
pub fn compiled_source(canonical: &Path, origin: &Origin, recorded: &str, regions: &[Region]) -> (String, Locations) {
    let recorded = before_preprocessing(recorded);
    let (base, beside) = (compilation_directory(canonical, origin), directory_of(canonical).to_owned());
    let as_recorded = || find_source(Path::new(&recorded), std::slice::from_ref(&base));
    let as_installed = || find_source(Path::new(&recorded).file_name()?.as_ref(), std::slice::from_ref(&beside));
    let source = match BuildContext::holding(canonical) {
        Some(_) => as_recorded().or_else(as_installed),
        None => as_installed().or_else(as_recorded),
    };
    // ocamllex and menhir run where the compiler does, and cppo beside its input.
    let directories = [base.clone(), base.join(directory_of(Path::new(&recorded))), beside.clone()];
    let name = source.as_ref().map_or(recorded.clone(), |found| found.name.clone());
    let locations = Locations::new(regions, source, &name, &directories);
    (name, locations)
}

/// Where the spans of a file that was read as text lead.
pub fn text_source(path: &Path, regions: &[Region]) -> Locations {
    let name = path.to_string_lossy().into_owned();
    let source = path.is_file().then(|| Found { name: name.clone(), readable: path.to_owned(), generated: false });
    Locations::new(regions, source, &name, &[PathBuf::from("."), directory_of(path).to_owned()])
}

/// Fails if the source of a file that dune compiled has been edited since.
pub fn check_fresh(canonical: &Path, recorded: &str) -> Result<()> {
    let Some(context) = BuildContext::holding(canonical) else { return Ok(()) };
    let source = before_preprocessing(recorded);
    let edited = context.source_root.join(&source);
    if let (Ok(now), Ok(then)) = (fs::read(&edited), fs::read(context.directory.join(&source))) {
        ensure!(now == then, "{} has changed since it was compiled; run `dune build @check`", from_here(&edited));
    }
    Ok(())
}

/// The `.cmt` files of a dune project or a part of it, of a build directory, or of an installed library.
pub fn compiled_files(directory: &Path) -> Result<Vec<PathBuf>> {
    let canonical = fs::canonicalize(directory).with_context(|| format!("cannot read {}", directory.display()))?;
    let built = BuildContext::checking(&canonical).and_then(|context| context.built(&canonical));
    let mut files = Vec::new();
    collect(built.as_deref().unwrap_or(directory), &mut files)?;
    ensure!(
        !files.is_empty(),
        "{} holds no .cmt files; run `dune build @check` there first, or compile with -bin-annot",
        directory.display()
    );
    files.sort();
    Ok(files)
}

fn collect(directory: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    let failure = || format!("cannot read {}", directory.display());
    for entry in fs::read_dir(directory).with_context(failure)? {
        let entry = entry.with_context(failure)?;
        let path = entry.path();
        if entry.file_type().with_context(failure)?.is_dir() {
            if is_searched(&entry.file_name().to_string_lossy()) {
                collect(&path, files)?;
                warn_if_partly_built(&path);
            }
        } else if has_extension(&path, "cmt") {
            files.push(path);
        }
    }
    Ok(())
}

/// Dune keeps compiled modules in `.NAME.objs/byte` and `.NAME.eobjs/byte`, and its own affairs in other hidden folders.
fn is_searched(name: &str) -> bool {
    !name.starts_with(['.', '_']) || name.ends_with(".objs") || name.ends_with(".eobjs")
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
