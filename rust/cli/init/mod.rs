//! Adds the `@bounds` rules to a dune project, or points the ones that it has at other directories.

mod missing;
mod rules;

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use rules::{BASELINE, Language, attaches_to};

use super::output::write_atomically;
use crate::check::Findings;
use crate::frontend::dune::syntax::{self, Sexp};

const USAGE: &str = "
  dune build @bounds                          check contracts and the baseline
  dune build @bounds-baseline --auto-promote  record today's findings; a new warning then fails

A contract follows a function: let f l = ... [@@bounds.stack \"constant\"]
";

/// The directories to check, as paths from the project's root.
fn scope(root: &Path, within: &[PathBuf]) -> Result<Vec<String>> {
    let relative = |directory: &PathBuf| {
        let full = root.join(directory).canonicalize().ok().filter(|full| full.is_dir())?;
        Some(match full.strip_prefix(root.canonicalize().ok()?).ok()?.to_str()? {
            "" => ".".to_owned(),
            path if path.starts_with('-') => format!("./{path}"),
            path => path.to_owned(),
        })
    };
    let whole = [PathBuf::from(".")];
    let directories = if within.is_empty() { &whole } else { within }.iter();
    directories
        .map(|directory| {
            relative(directory).with_context(|| format!("{} is not a directory of the project", directory.display()))
        })
        .collect()
}

/// The version of the dune language that the project uses.
fn language(directory: &Path) -> Result<Language> {
    let path = directory.join("dune-project");
    ensure!(directory.is_dir(), "{}: no such directory", directory.display());
    ensure!(
        path.exists(),
        "{} has no dune-project file; run `init` at the root of a dune project, with --within for a part of it",
        directory.display()
    );
    let text = fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
    let text = String::from_utf8_lossy(&text);
    let version = match text
        .split(|letter: char| letter.is_whitespace() || "().\u{feff}".contains(letter))
        .filter(|word| !word.is_empty())
        .take(4)
        .collect::<Vec<_>>()[..]
    {
        ["lang", "dune", major, minor] => major.parse().ok().zip(minor.parse().ok()),
        _ => None,
    };
    version.with_context(|| format!("{} does not start with (lang dune X.Y)", path.display()))
}

fn appended(contents: &[u8], rules: &str) -> Vec<u8> {
    let gap = match contents.last() {
        None => "",
        Some(b'\n') => "\n",
        Some(_) => "\n\n",
    };
    let line_end = if contents.windows(2).any(|pair| pair == b"\r\n") { "\r\n" } else { "\n" };
    [contents, format!("{gap}{rules}").replace('\n', line_end).as_bytes()].concat()
}

fn updated(contents: &[u8], ours: &[&Sexp], language: Language, within: Option<&[String]>) -> Option<Vec<u8>> {
    let edits = ours.iter().map(|stanza| rules::update(contents, stanza, language, within));
    let mut edits = edits.collect::<Option<Vec<_>>>()?.concat();
    edits.sort_by_key(|(bytes, _)| std::cmp::Reverse(bytes.start));
    let mut contents = contents.to_vec();
    for (bytes, replacement) in edits {
        contents.splice(bytes, replacement);
    }
    Some(contents)
}

/// Returns what to tell the user.
pub fn init(directory: &Path, within: &[PathBuf]) -> Result<String> {
    let language = language(directory)?;
    let file = |name| if directory == Path::new(".") { PathBuf::from(name) } else { directory.join(name) };
    let dune = Some(file("dune-file")).filter(|path| path.exists()).unwrap_or(file("dune"));
    let (baseline, name) = (file(BASELINE), dune.display());
    let contents = match fs::read(&dune) {
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        contents => contents.with_context(|| format!("cannot read {name}"))?,
    };
    let mut scope = scope(directory, within)?;
    let rules = rules::rules(language, &scope);
    if syntax::is_program(&contents) {
        bail!("{name} is an OCaml program, which `init` cannot extend; make it emit this:\n\n{rules}");
    }
    let stanzas = syntax::parse(&contents).with_context(|| format!("cannot read {name}"))?;
    let attached =
        stanzas.iter().filter(|stanza| attaches_to(stanza, "bounds") || attaches_to(stanza, "bounds-baseline"));
    let (ours, others): (Vec<_>, Vec<_>) = attached.partition(|stanza| stanza.mentions("ocaml-bounds"));
    ensure!(others.is_empty() || !ours.is_empty(), "{name} already uses the alias `bounds` for something else");

    let (new_contents, outcome) = if ours.is_empty() {
        (appended(&contents, &rules), format!("Added the @bounds rules to {name}.\n"))
    } else {
        let edited = updated(&contents, &ours, language, Some(scope.as_slice()).filter(|_| !within.is_empty()));
        let edited = edited.with_context(|| {
            format!("the @bounds rules in {name} have been edited too far for --within; delete them, and run it again")
        })?;
        if let Some(paths) = rules::checked_paths(ours[0]).filter(|_| within.is_empty()) {
            scope = paths.iter().filter_map(Sexp::atom).map(str::to_owned).collect();
        }
        (edited, format!("Updated the @bounds rules in {name}.\n"))
    };

    let mut told = String::new();
    if !baseline.exists() && ours.iter().all(|stanza| stanza.mentions(BASELINE)) {
        write_atomically(&baseline, Findings::default().to_string().as_bytes())?;
        told += &format!("Created {}, an empty baseline.\n", baseline.display());
    }
    if new_contents != contents {
        write_atomically(&dune, &new_contents)?;
        told += &outcome;
    }
    if told.is_empty() {
        told = format!("{name} already has the @bounds rules; nothing changed. --within chooses other directories.\n");
    } else if stanzas.iter().any(|stanza| stanza.head() == Some("vendored_dirs")) {
        told += "To follow calls into a vendored library, add (alias ITS/DIRECTORY/check) to the rules' deps.\n";
    }
    Ok(told + if ours.is_empty() { USAGE } else { "" } + &missing::advice(directory, &scope))
}
