//! The directories of a workspace that dune builds, with their stanzas.

use std::fs;
use std::path::{Path, PathBuf};

use globset::Glob;

use super::syntax::{self, Sexp};

/// Included files can include each other, and directories can be links to their parents.
const DEEPEST: usize = 64;

pub struct Directory {
    pub path: PathBuf,
    /// With those of included files, and of a parent's `subdir` stanzas.
    pub stanzas: Vec<Sexp>,
    /// The files, present or not, that hold its own stanzas.
    pub files: Vec<PathBuf>,
    /// Aliases such as `@check` pass over it.
    pub vendored: bool,
}

/// Those that lead to `part`, and those inside it. Each comes before its children.
pub fn directories(root: &Path, part: &Path) -> Vec<Directory> {
    let mut found = Vec::new();
    visit(
        Directory { path: root.to_owned(), stanzas: Vec::new(), files: Vec::new(), vendored: false },
        &[],
        part,
        0,
        &mut found,
    );
    found
}

fn stanzas(file: &Path, depth: usize, files: &mut Vec<PathBuf>) -> Vec<Sexp> {
    files.push(file.to_owned());
    let expand = |stanza: Sexp| match (stanza.head(), stanza.arguments().first().and_then(Sexp::atom)) {
        (Some("include"), Some(name)) if depth < DEEPEST => stanzas(&file.with_file_name(name), depth + 1, files),
        _ => vec![stanza],
    };
    syntax::read(file).into_iter().flatten().flat_map(expand).collect()
}

/// `inherited` are the stanzas that parents give to directories below this one, each with the path from here.
fn visit(
    mut directory: Directory,
    inherited: &[(PathBuf, Sexp)],
    part: &Path,
    depth: usize,
    found: &mut Vec<Directory>,
) {
    let file =
        Some(directory.path.join("dune-file")).filter(|file| file.is_file()).unwrap_or(directory.path.join("dune"));
    directory.stanzas.extend(stanzas(&file, 0, &mut directory.files));
    let mut below = inherited.to_vec();
    for stanza in directory.stanzas.iter().filter(|stanza| stanza.head() == Some("subdir")) {
        if let [name, inside @ ..] = stanza.arguments() {
            below.extend(
                name.atom().into_iter().flat_map(|name| inside.iter().map(move |own| (name.into(), own.clone()))),
            );
        }
    }

    let entries = fs::read_dir(&directory.path).into_iter().flatten().flatten();
    let mut names: Vec<_> = entries.filter(|entry| entry.path().is_dir()).map(|entry| entry.file_name()).collect();
    names.sort();
    let mut children = Vec::new();
    let is_wanted = |path: PathBuf| depth < DEEPEST && (path.starts_with(part) || part.starts_with(&path));
    for name in names.into_iter().filter(|name| is_wanted(directory.path.join(name))) {
        let text = name.to_string_lossy();
        let listed = |kind| {
            let mut stanzas = directory.stanzas.iter().filter(|stanza| stanza.head() == Some(kind)).peekable();
            stanzas.peek().is_some().then(|| stanzas.any(|stanza| selects(stanza.arguments(), &text)))
        };
        let is_data = ["data_only_dirs", "ignored_subdirs"].into_iter().any(|kind| listed(kind) == Some(true));
        if listed("dirs").unwrap_or(is_standard(&text)) && !is_data && text != "_build" {
            let given = below.iter().filter_map(|(path, stanza)| Some((path.strip_prefix(&name).ok()?, stanza)));
            let given = given.map(|(path, stanza)| (path.to_owned(), stanza.clone()));
            let (here, further): (Vec<_>, Vec<_>) = given.partition(|(path, _)| path.as_os_str().is_empty());
            let vendored = directory.vendored || listed("vendored_dirs") == Some(true);
            let stanzas = here.into_iter().map(|(_, stanza)| stanza).collect();
            children
                .push((Directory { path: directory.path.join(&name), stanzas, files: Vec::new(), vendored }, further));
        }
    }
    found.push(directory);
    for (child, inherited) in children {
        visit(child, &inherited, part, depth + 1, found);
    }
}

fn is_standard(name: &str) -> bool {
    !name.starts_with(['.', '_'])
}

/// Dune's language of predicates: globs and `:standard`, with `\`, `and`, `or` and `not`.
fn selects(terms: &[Sexp], name: &str) -> bool {
    if let Some(at) = terms.iter().position(|term| term.atom() == Some("\\")) {
        return selects(&terms[..at], name) && !selects(&terms[at + 1..], name);
    }
    terms.iter().any(|term| match (term.atom(), term.head()) {
        (Some(":standard"), _) => is_standard(name),
        (Some(pattern), _) => {
            // A leading `*` passes over hidden names.
            let hidden = pattern.starts_with('*') && !pattern.starts_with("**") && name.starts_with('.');
            !hidden && Glob::new(pattern).is_ok_and(|glob| glob.compile_matcher().is_match(name))
        }
        (_, Some("not")) => !selects(term.arguments(), name),
        (_, Some("and")) => term.arguments().chunks(1).all(|part| selects(part, name)),
        (_, Some("or")) => selects(term.arguments(), name),
        (None, _) => selects(term.items(), name),
    })
}

#[cfg(test)]
mod tests {
    use super::{selects, syntax};

    #[test]
    fn predicates_select_as_dune_s_do() {
        let selected = |predicate: &str| {
            let terms = syntax::parse(predicate.as_bytes()).unwrap();
            ["lib", "test", "_gen", ".git"]
                .into_iter()
                .filter(|name| selects(&terms, name))
                .collect::<Vec<_>>()
                .join(" ")
        };
        assert_eq!(selected(":standard _gen"), "lib test _gen");
        assert_eq!(selected(":standard \\ t*"), "lib");
        assert_eq!(selected("*"), "lib test _gen");
        assert_eq!(selected("(and {lib,test} (not lib))"), "test");
    }
}
