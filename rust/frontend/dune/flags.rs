//! The flags for native code alone. A `.cmt` file records only those for bytecode.

use std::path::{Path, PathBuf};

use super::syntax::{self, Sexp};
use super::{BuildContext, directories};

/// The checks that the native code may lack.
#[derive(Clone, Default)]
pub struct NativeFlags {
    pub skips_assertions: bool,
    pub skips_index_checks: bool,
    /// The files, present or not, that say so.
    pub files: Vec<PathBuf>,
}

/// The name in `.NAME.objs` or `.NAME.eobjs`, above a compiled file.
fn stanza_name(compiled: &Path) -> Option<&str> {
    let mut directories =
        compiled.ancestors().filter_map(|directory| directory.file_name()?.to_str()?.strip_prefix('.'));
    directories.find_map(|name| name.strip_suffix(".objs").or(name.strip_suffix(".eobjs")))
}

/// Whether the stanza builds something else, as far as its names show.
fn is_other(stanza: &Sexp, name: Option<&str>) -> bool {
    let mut names = stanza.atoms_of("name").chain(stanza.atoms_of("names")).peekable();
    names.peek().is_some() && name.is_some_and(|name| names.all(|other| other != name))
}

impl NativeFlags {
    pub fn of(compiled: &Path) -> Self {
        let mut flags = Self::default();
        let Some(context) = BuildContext::holding(compiled) else { return flags };
        let source = context.source(compiled).unwrap_or_default();
        let workspace = context.source_root.join("dune-workspace");
        syntax::read(&workspace).iter().flatten().for_each(|stanza| flags.read(stanza, &context.source_root, &context));
        flags.files.push(workspace);
        for directory in directories(&context.source_root, &source) {
            let own = directory.stanzas.iter().filter(|stanza| !is_other(stanza, stanza_name(compiled)));
            own.for_each(|stanza| flags.read(stanza, &directory.path, &context));
            flags.files.extend(directory.files);
        }
        flags
    }

    /// Looks for fields of flags at any depth, since `env` nests them.
    fn read(&mut self, item: &Sexp, directory: &Path, context: &BuildContext) {
        match item.head() {
            Some(field @ ("flags" | "ocamlopt_flags")) => self.add(item, field == "ocamlopt_flags", directory, context),
            _ => item.items().iter().for_each(|inner| self.read(inner, directory, context)),
        }
    }

    fn add(&mut self, item: &Sexp, is_native: bool, directory: &Path, context: &BuildContext) {
        self.skips_assertions |= item.atom() == Some("-noassert");
        self.skips_index_checks |= item.atom() == Some("-unsafe");
        let (Some(":include"), [name]) = (item.head(), item.arguments()) else {
            return item.items().iter().for_each(|inner| self.add(inner, is_native, directory, context));
        };
        let written = directory.join(name.atom().unwrap_or_default());
        let places: Vec<_> = [context.built(&written), Some(written)].into_iter().flatten().rev().collect();
        match places.iter().find_map(|file| syntax::read(file)) {
            Some(words) => {
                self.skips_assertions |= words.iter().any(|word| word.mentions("-noassert"));
                self.skips_index_checks |= words.iter().any(|word| word.mentions("-unsafe"));
            }
            // A rule that has not run yet writes it, so it may hold anything.
            None if is_native => (self.skips_assertions, self.skips_index_checks) = (true, true),
            None => {}
        }
        self.files.extend(places);
    }
}
