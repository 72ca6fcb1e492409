//! The modules of the crate depend on each other in one direction.

use std::fs;
use std::path::Path;

use crate::support::listing;

/// Each may use only those before it. docs/architecture.md says what they do.
const LAYERS: [&str; 27] = [
    "rational",
    "key",
    "location",
    "memo",
    "store",
    "suggest",
    "formula",
    "ir",
    "outcome",
    "frontend",
    "confirm",
    "measure",
    "link",
    "program",
    "cost",
    "effects",
    "specialise",
    "state",
    "solver",
    "analysis",
    "growth",
    "engine",
    "report",
    "raml",
    "certificate",
    "check",
    "cli",
];

/// These get all that they need from their callers.
const WITHOUT_FILES: [&str; 8] =
    ["state", "growth", "formula", "measure", "program", "specialise", "solver", "analysis"];

/// The text of every Rust file at or below a path, without its tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return fs::read_dir(path).expect("a directory").map(|entry| code(&entry.expect("an entry").path())).collect();
    }
    let is_product = path.extension().is_some_and(|extension| extension == "rs") && !path.ends_with("tests.rs");
    let text = if is_product { fs::read_to_string(path).expect("a source") } else { String::new() };
    text.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default().to_owned()
}

/// The modules after each `crate::`, which may open a list of them.
fn imports(code: &str) -> impl Iterator<Item = &str> {
    code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap_or_default().split(',').map(str::trim).collect(),
        None => Vec::from_iter(rest.split(|letter: char| !letter.is_alphanumeric()).next()),
    })
}

#[test]
fn no_module_uses_a_later_one() {
    for path in listing("rust") {
        let name = path.file_stem().and_then(|name| name.to_str()).expect("a name");
        if ["build", "lib", "main", "testing"].contains(&name) {
            continue;
        }
        let layer = LAYERS.iter().position(|layer| *layer == name).unwrap_or_else(|| panic!("`{name}` has no layer"));
        let code = code(&path);
        imports(&code).for_each(|used| assert!(LAYERS[..=layer].contains(&used), "`{name}` uses `{used}`"));
        if WITHOUT_FILES.contains(&name) {
            for reader in ["fs::", "Loader", ".loader"] {
                assert!(!code.contains(reader), "`{name}` reads files, with `{reader}`");
            }
        }
    }
}
