//! Where dune and the compiler put files.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use super::driver::Origin;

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

/// The dune build context, such as `/project/_build/default`, that holds this canonical path. An opam switch may
/// itself lie in one, but what it installs is not part of the build.
fn build_context(path: &Path) -> Option<&Path> {
    let is_context = |directory: &&Path| directory.parent().and_then(Path::file_name) == Some(OsStr::new("_build"));
    path.ancestors().find(is_context).filter(|context| !context.ends_with("install"))
}

fn project_root(context: &Path) -> &Path {
    context.ancestors().nth(2).unwrap_or(context)
}

/// The directory that the recorded paths of a compiled file start from. A project may have moved since it was built.
fn compilation_directory<'a>(canonical: &'a Path, origin: &'a Origin) -> &'a Path {
    build_context(canonical).unwrap_or(&origin.directory)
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

fn from_here(path: &Path) -> String {
    let current = env::current_dir().ok();
    current.and_then(|current| path.strip_prefix(current).ok()).unwrap_or(path).to_string_lossy().into_owned()
}

/// The source of a compiled file, from the current directory if it can be found, and otherwise as it was recorded.
pub fn source_of(canonical: &Path, origin: &Origin, recorded: &str) -> String {
    let recorded = before_preprocessing(recorded);
    let built = compilation_directory(canonical, origin).join(&recorded);
    let beside = directory_of(canonical).join(Path::new(&recorded).file_name().unwrap_or_default());
    let candidates = match build_context(canonical) {
        Some(context) if env::current_dir().is_ok_and(|current| current.starts_with(context)) => vec![built, beside],
        Some(context) => vec![project_root(context).join(&recorded), built, beside],
        None => vec![beside, built],
    };
    candidates.iter().find(|candidate| candidate.is_file()).map_or(recorded, |found| from_here(found))
}

/// Fails if the source of a file that dune compiled has been edited since.
pub fn check_fresh(canonical: &Path, recorded: &str) -> Result<()> {
    let Some(context) = build_context(canonical) else { return Ok(()) };
    let source = before_preprocessing(recorded);
    let edited = project_root(context).join(&source);
    if let (Ok(now), Ok(then)) = (fs::read(&edited), fs::read(context.join(&source))) {
        ensure!(now == then, "{} has changed since it was compiled; run `dune build @check`", from_here(&edited));
    }
    Ok(())
}

/// The `.cmt` files of a dune project or a part of it, of a build directory, or of an installed library.
pub fn compiled_files(directory: &Path) -> Result<Vec<PathBuf>> {
    let canonical = fs::canonicalize(directory).with_context(|| format!("cannot read {}", directory.display()))?;
    let built = canonical.ancestors().find_map(|root| {
        let inside = root.join("_build/default").join(canonical.strip_prefix(root).ok()?);
        inside.is_dir().then_some(inside)
    });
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
