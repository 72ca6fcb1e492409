//! Adds the `@bounds` rules to a dune project. It only ever appends to the user's `dune` file.

use std::collections::BTreeMap;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::dune_file::{self, Sexp};
use super::output::write_atomically;
use crate::check::Baseline;
use crate::report::Metric;

const BASELINE: &str = "bounds.baseline";

/// `(universe)` runs the check on every build, so that no change to the tool or to an installed library is missed;
/// the cache keeps that quick. The cache lies outside the build context, where dune deletes files that it does not know.
/// The layout is that of `dune fmt`.
fn rule(alias: &str, options: &str, language: u32, within: &[String]) -> String {
    let (head, sandbox) = match language {
        1 => (format!("alias\n (name {alias})"), ""),
        _ => (format!("rule\n (alias {alias})"), "\n  (sandbox none)"),
    };
    let build = |directory: &String| match directory.as_str() {
        "." => "\n  (alias_rec check)".to_owned(),
        _ => format!("\n  (alias_rec {})", dune_file::atom(&format!("{directory}/check"))),
    };
    let builds: String = within.iter().map(build).collect();
    let paths: String = within.iter().map(|directory| format!("\n    {}", dune_file::atom(directory))).collect();
    format!(
        "({head}
 (deps
  (universe){sandbox}{builds})
 (action
  (progn
   (run
    ocaml-bounds
    check{paths}
    --cache
    %{{workspace_root}}/../.ocaml-bounds
    --baseline
    %{{dep:{BASELINE}}}
    --corrected
    {alias}.corrected{options})
   (diff? {BASELINE} {alias}.corrected))))
"
    )
}

fn rules(language: u32, within: &[String]) -> String {
    format!(
        "; Fails if a contract cannot be proved, or a function is worse than in the baseline.\n\n{}\n\
         ; Fails on any difference from the baseline, so that `dune promote` records it.\n\n{}",
        rule("bounds", "", language, within),
        rule("bounds-baseline", "\n    --exact", language, within),
    )
}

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

/// The major version of the dune language that the project uses.
fn language(directory: &Path) -> Result<u32> {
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
        .take(3)
        .collect::<Vec<_>>()[..]
    {
        ["lang", "dune", major] => major.parse().ok(),
        _ => None,
    };
    version.with_context(|| format!("{} does not start with (lang dune X.Y)", path.display()))
}

/// The stanza that attaches something to the alias.
fn stanza_for<'a>(stanzas: &'a [Sexp], alias: &str) -> Option<&'a Sexp> {
    stanzas.iter().find(|stanza| {
        let field = match stanza.head() {
            Some("rule") => ["alias", "aliases"].as_slice(),
            Some("alias") => &["name"],
            _ => &[],
        };
        stanza.items().iter().any(|item| item.head().is_some_and(|head| field.contains(&head)) && item.mentions(alias))
    })
}

/// Returns what to tell the user.
pub fn init(directory: &Path, within: &[PathBuf]) -> Result<String> {
    let language = language(directory)?;
    let file = |name| if directory == Path::new(".") { PathBuf::from(name) } else { directory.join(name) };
    let dune = Some(file("dune-file")).filter(|path| path.exists()).unwrap_or(file("dune"));
    let baseline = file(BASELINE);
    let mut contents = match fs::read(&dune) {
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        contents => contents.with_context(|| format!("cannot read {}", dune.display()))?,
    };
    let rules = rules(language, &scope(directory, within)?);
    if contents.starts_with(b"(* -*- tuareg -*- *)") {
        bail!("{} is an OCaml program, which `init` cannot extend; make it emit this:\n\n{rules}", dune.display());
    }

    let stanzas = dune_file::parse(&String::from_utf8_lossy(&contents))
        .with_context(|| format!("cannot read {}", dune.display()))?;
    if let Some(stanza) = stanza_for(&stanzas, "bounds") {
        ensure!(
            stanza.mentions("ocaml-bounds"),
            "{} already uses the alias `bounds` for something else",
            dune.display()
        );
        if !stanza.mentions(BASELINE) || baseline.exists() {
            return Ok(format!(
                "{} already has the @bounds rule; nothing changed. To start again, delete it first.\n",
                dune.display()
            ));
        }
    }

    let mut told = String::new();
    if !baseline.exists() {
        let empty = Baseline { metric: Metric::Stack, functions: BTreeMap::new() };
        write_atomically(&baseline, empty.to_string().as_bytes())?;
        told += &format!("Created {}, an empty baseline.\n", baseline.display());
    }
    if stanza_for(&stanzas, "bounds").is_none() {
        let gap = if contents.is_empty() {
            ""
        } else if contents.ends_with(b"\n") {
            "\n"
        } else {
            "\n\n"
        };
        let crlf = contents.windows(2).any(|pair| pair == b"\r\n");
        contents.extend(format!("{gap}{rules}").replace('\n', if crlf { "\r\n" } else { "\n" }).bytes());
        write_atomically(&dune, &contents)?;
        told += &format!("Added the @bounds rules to {}.\n", dune.display());
    }
    if stanzas.iter().any(|stanza| stanza.head() == Some("vendored_dirs")) {
        told += "To follow calls into a vendored library, add (alias ITS/DIRECTORY/check) to the rules' deps.\n";
    }
    Ok(told
        + "
  dune build @bounds                          check contracts and the baseline
  dune build @bounds-baseline --auto-promote  record today's bounds as the baseline

A contract follows a function: let f l = ... [@@bounds.stack \"constant\"]
")
}
