//! The sources of installed libraries and of built dune projects, with what it takes to compile one alone.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::coverage::installed;
use crate::harness::toolchain::STDLIB;
use crate::measure::files;

/// Debian installs these with their sources.
const PACKAGES: [&str; 6] = ["re", "lwt", "ppxlib", "sexplib0", "menhirSdk", "camlp-streams"];

pub struct Source {
    pub path: PathBuf,
    pub text: String,
    pub flags: Vec<OsString>,
    /// The libraries that it may belong to.
    libraries: Vec<String>,
}

impl Source {
    /// Dune opens a library's own module in each of its files. None of these adds a line.
    pub fn preludes(&self) -> Vec<String> {
        let opens = |library: &String| {
            let module = library[..1].to_uppercase() + &library[1..];
            [format!("open {module}__ "), format!("open {module} ")]
        };
        [String::new()].into_iter().chain(self.libraries.iter().flat_map(opens)).collect()
    }
}

fn read(paths: Vec<PathBuf>, flags: &[OsString], libraries: &[String]) -> Vec<Source> {
    let source = |path| {
        Some(Source {
            text: fs::read_to_string(&path).ok()?,
            path,
            flags: flags.to_vec(),
            libraries: libraries.to_vec(),
        })
    };
    paths.into_iter().filter_map(source).collect()
}

fn directories(root: &Path) -> Result<Vec<PathBuf>> {
    let mut found = vec![root.to_owned()];
    for entry in fs::read_dir(root).with_context(|| format!("cannot read {}", root.display()))? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            found.extend(directories(&entry.path())?);
        }
    }
    found.sort();
    Ok(found)
}

fn of_project(project: &Path) -> Result<Vec<Source>> {
    let built = directories(&std::path::absolute(project)?.join("_build/default"))?;
    let library = |directory: &PathBuf| {
        Some(directory.file_name()?.to_str()?.strip_prefix('.')?.strip_suffix(".objs")?.to_owned())
    };
    let libraries: Vec<_> = built.iter().filter_map(library).collect();
    let objects = built.iter().filter(|directory| directory.ends_with("byte"));
    let mut flags: Vec<_> = objects.flat_map(|directory| ["-I".into(), directory.into()]).collect();
    flags.push("--package=unix,str".into());
    let paths = built.iter().map(|directory| files(directory, "ml")).collect::<Result<Vec<_>>>()?;
    Ok(read(paths.concat(), &flags, &libraries))
}

pub fn all(projects: &[PathBuf]) -> Result<Vec<Source>> {
    let unix = OsString::from("--package=unix");
    let mut sources = read(files(&STDLIB, "ml")?, std::slice::from_ref(&unix), &[]);
    for package in PACKAGES {
        match installed(package) {
            Some(folder) => sources.extend(read(
                files(&folder, "ml")?,
                &[unix.clone(), format!("--package={package}").into()],
                &[package.to_owned()],
            )),
            None => println!("  {package}: skipped, since it is not installed"),
        }
    }
    for project in projects {
        sources.extend(of_project(project)?);
    }
    Ok(sources)
}
