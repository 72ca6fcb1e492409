//! Finds the parts of a project that need a library which is not installed. `@check` stops at those, and dune then
//! never runs our rule, so this is the last moment to say what to do.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::frontend::dune::syntax::Sexp;
use crate::frontend::dune::{self, Directory};
use crate::frontend::{Findlib, standard_library};

const COMPILED: [&str; 5] = ["library", "executable", "executables", "test", "tests"];

/// A library, an executable or a test.
struct Part<'a> {
    /// From the project's root.
    directory: &'a Path,
    provides: Vec<&'a str>,
    needs: Vec<&'a str>,
    /// Whether `@check` builds it for its own sake.
    wanted: bool,
}

fn needs(stanza: &Sexp) -> Vec<&str> {
    let libraries = stanza.field("libraries").into_iter().flat_map(Sexp::arguments);
    let exported = libraries.clone().filter(|item| item.head() == Some("re_export")).flat_map(Sexp::arguments);
    let rewriters = stanza
        .field("preprocess")
        .and_then(|field| field.find(&|list| matches!(list.head(), Some("pps" | "staged_pps"))));
    let rewriters =
        rewriters.into_iter().flat_map(Sexp::arguments).filter_map(Sexp::atom).take_while(|word| *word != "--");
    let names = libraries.chain(exported).filter_map(Sexp::atom).chain(rewriters);
    names.filter(|name| !name.starts_with(['-', ':', '\\']) && !name.contains("%{")).collect()
}

fn parts<'a>(root: &Path, directories: &'a [Directory]) -> Vec<Part<'a>> {
    let mut parts = Vec::new();
    for Directory { path, stanzas, vendored, .. } in directories {
        for stanza in stanzas.iter().filter(|stanza| stanza.head().is_some_and(|head| COMPILED.contains(&head))) {
            let names = stanza.atoms_of("name").chain(stanza.atoms_of("public_name"));
            parts.push(Part {
                directory: path.strip_prefix(root).unwrap_or(path),
                provides: names.filter(|_| stanza.head() == Some("library")).collect(),
                needs: needs(stanza),
                wanted: !vendored && stanza.field("optional").is_none() && stanza.field("enabled_if").is_none(),
            });
        }
    }
    parts
}

/// For each part, the absent libraries that it needs, through the project's own too.
fn lacking<'a>(parts: &[Part<'a>]) -> Vec<BTreeSet<&'a str>> {
    let findlib = Findlib::new(&standard_library());
    let providers: BTreeMap<_, _> =
        parts.iter().enumerate().flat_map(|(at, part)| part.provides.iter().map(move |name| (*name, at))).collect();
    let of_part = |part: &Part<'a>| {
        let (mut seen, mut pending) = (BTreeSet::new(), part.needs.clone());
        while let Some(name) = pending.pop() {
            if let (true, Some(&provider)) = (seen.insert(name), providers.get(name)) {
                pending.extend(&parts[provider].needs);
            }
        }
        seen.into_iter().filter(|name| !providers.contains_key(name) && !findlib.is_installed(name)).collect()
    };
    parts.iter().map(of_part).collect()
}

fn shell_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    let is_plain = text.chars().all(|letter| letter.is_ascii_alphanumeric() || "./_-".contains(letter));
    if is_plain { text.into_owned() } else { format!("'{}'", text.replace('\'', "'\\''")) }
}

/// What to tell a user who checks these directories. Empty if all of them can be built.
pub fn advice(root: &Path, within: &[String]) -> String {
    let directories = dune::directories(root, root);
    let parts = parts(root, &directories);
    let is_checked = |part: &Part| {
        part.wanted && within.iter().any(|own| own == "." || part.directory.starts_with(own.trim_start_matches("./")))
    };
    let (mut broken, mut sound): (BTreeMap<&Path, BTreeSet<&str>>, Vec<&Path>) = Default::default();
    for (part, lacking) in parts.iter().zip(lacking(&parts)).filter(|(part, _)| is_checked(part)) {
        if lacking.is_empty() {
            sound.push(part.directory);
        } else {
            broken.entry(part.directory).or_default().extend(lacking);
        }
    }
    if broken.is_empty() {
        return String::new();
    }

    let mut out = "\n@bounds will stop at libraries that are not installed:\n".to_owned();
    for (directory, libraries) in &broken {
        let libraries: Vec<_> = libraries.iter().copied().collect();
        out += &format!("  {} needs {}\n", directory.join("dune").display(), libraries.join(", "));
    }
    let is_whole = |directory: &&Path| !broken.keys().any(|own| own.starts_with(directory));
    let widest = sound.iter().filter_map(|directory| directory.ancestors().take_while(is_whole).last());
    let widest: BTreeSet<PathBuf> = widest.map(Path::to_owned).collect();
    if widest.is_empty() {
        return out + "Install them first.\n";
    }
    let options: String = widest.iter().map(|directory| format!(" --within {}", shell_word(directory))).collect();
    out + &format!("Install them, or check the rest alone:\n  ocaml-bounds init{options}\n")
}
