//! Reads a source file, with the other sources that it uses.
//!
//! `Queue` in `main.ml` means the `queue.ml` beside it, as it would to the compiler once that is compiled. So such
//! neighbours are typed first, unless their compiled files are there and current.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};

use super::driver::Text;
use super::layout::{self, directory_of, has_extension};
use super::{Loaded, Loader, canonical, freshness, prelude, text};

impl Loader {
    fn source_directories(&self, file: &Path) -> Vec<PathBuf> {
        [directory_of(file).to_owned()].into_iter().chain(self.include.iter().cloned()).collect()
    }

    /// The prelude's modules that a file has in scope. An `.ml` file gets `Raml` unless it can see one of the user's.
    fn prelude_of(&self, file: &Path) -> &'static [prelude::Module] {
        let has_own =
            |directory: &PathBuf| layout::unit_files(directory, "Raml", "cmi").iter().any(|cmi| cmi.is_file());
        if has_extension(file, "raml") || prelude::ALL.iter().any(|module| file == Path::new(module.file)) {
            &prelude::ALL
        } else if prelude::models().any(|module| file == Path::new(module.file)) {
            &prelude::GHOST
        } else if has_extension(file, "ml")
            && !self.source_directories(file).iter().any(has_own)
            && self.neighbour("Raml", file).is_none()
        {
            prelude::ticks_only()
        } else {
            &[]
        }
    }

    pub(super) fn provided(
        &self,
        name: &str,
        to: &Path,
    ) -> Option<(&'static prelude::Module, &'static [prelude::Module])> {
        prelude::named(name).filter(|_| self.prelude_of(to).iter().any(|module| module.name == name))
    }

    /// The source that an `.ml` file with this canonical path means by a module's name, if it means one.
    pub(super) fn neighbour(&self, name: &str, of: &Path) -> Option<PathBuf> {
        let directory = directory_of(of);
        // An installed library's sources are there to be read. Their modules have other names.
        let is_installed = || ["META", "stdlib.cmi"].iter().any(|mark| directory.join(mark).is_file());
        if !has_extension(of, "ml") || layout::unit_name(of) == name {
            return None;
        }
        let source_in =
            |directory: &Path| layout::unit_files(directory, name, "ml").into_iter().find(|file| file.is_file());
        let mut named = self.inputs.lock().get(name).cloned().unwrap_or_default();
        named.retain(|file| has_extension(file, "ml") && !directory_of(file).join("stdlib.cmi").is_file());
        let beside = source_in(directory).filter(|_| !is_installed());
        let included = || {
            self.include
                .iter()
                .filter_map(|directory| source_in(directory))
                .find(|file| !freshness::is_installed(file) && file.with_extension("cmi").is_file())
        };
        let source = beside.or(named.pop().filter(|_| named.is_empty())).or_else(included)?;

        let compiled = canonical(&source.with_extension("cmt")).ok();
        let is_in_view = |compiled: &PathBuf| {
            self.source_directories(of)
                .iter()
                .any(|seen| canonical(seen).is_ok_and(|seen| seen == directory_of(compiled)))
        };
        let is_current = |compiled: PathBuf| {
            self.origin(&compiled).is_ok_and(|origin| freshness::check(&compiled, &origin, &[]).is_ok())
        };
        let source = canonical(&source).ok()?;
        (!compiled.filter(is_in_view).is_some_and(is_current)).then(|| PathBuf::from(layout::from_here(&source)))
    }

    /// Adds the neighbours that a text uses, each after those that it uses in turn. `seen` ends cycles.
    fn add_neighbours(&self, user: &Text, seen: &mut Vec<PathBuf>, found: &mut Vec<Text>) -> Result<()> {
        let path = canonical(&user.file.with_extension("ml"))?;
        // Asking the driver would parse every file twice.
        let words = user.text.split(|byte| !byte.is_ascii_alphanumeric() && !b"_'".contains(byte));
        let mut words: Vec<_> = words.filter(|word| word.first().is_some_and(u8::is_ascii_uppercase)).collect();
        words.sort_unstable();
        words.dedup();
        if !words.iter().any(|word| self.neighbour(&String::from_utf8_lossy(word), &path).is_some()) {
            return Ok(());
        }
        for source in self.driver.mentioned_modules(user)?.iter().filter_map(|name| self.neighbour(name, &path)) {
            let identity = canonical(&source)?;
            if !seen.contains(&identity) {
                seen.push(identity);
                let interface = Some(source.with_extension("mli")).filter(|interface| interface.is_file());
                let neighbour = Text::read(interface.unwrap_or(source))?;
                self.add_neighbours(&neighbour, seen, found)?;
                found.push(neighbour);
            }
        }
        Ok(())
    }

    /// The sources to compile for an `.ml` file, each after those that it uses, and itself last.
    pub fn sources_in_order(&self, file: &Path) -> Result<Vec<PathBuf>> {
        let (mut seen, mut ordered) = (Vec::new(), Vec::new());
        self.add_sources(canonical(file)?, &mut seen, &mut ordered)?;
        Ok(ordered)
    }

    fn add_sources(&self, file: PathBuf, seen: &mut Vec<PathBuf>, ordered: &mut Vec<PathBuf>) -> Result<()> {
        if seen.contains(&file) {
            return Ok(());
        }
        seen.push(file.clone());
        for part in [file.with_extension("mli"), file.clone()].into_iter().filter(|part| part.is_file()) {
            for name in self.driver.mentioned_modules(&Text::read(part)?)? {
                if let Some(used) = self.neighbour(&name, &file) {
                    self.add_sources(canonical(&used)?, seen, ordered)?;
                }
            }
        }
        ordered.push(file);
        Ok(())
    }

    pub(super) fn read_source(&self, path: &Path, canonical: &Path) -> Result<Loaded> {
        let (source, mut neighbours) = (Text::read(path.to_owned())?, Vec::new());
        if has_extension(path, "ml") {
            self.add_neighbours(&source, &mut vec![canonical.to_owned()], &mut neighbours)?;
        }
        // Typing the prelude would double the time for a small file.
        let mentions = |module: &prelude::Module| {
            let mut texts = neighbours.iter().chain([&source]);
            texts.any(|Text { text, .. }| text.windows(module.name.len()).any(|word| word == module.name.as_bytes()))
        };
        let prelude = self.prelude_of(canonical);
        let needed = prelude.iter().rposition(mentions).map_or(0, |last| last + 1);
        let earlier: Vec<_> = prelude[..needed].iter().map(prelude::Module::as_text).chain(neighbours).collect();
        let unit = self.driver.source(&source, &self.source_directories(path), &earlier)?;

        let installed = self.standard_library.join(path.file_name().context("a source has a name")?);
        let is_standard = text::read_source(&installed).is_ok_and(|installed| installed == source.text);
        Ok(Loaded { is_standard, ..Loaded::from_text(unit, &source, canonical) })
    }

    pub(super) fn read_prelude(&self, module: &prelude::Module, earlier: &[prelude::Module]) -> Result<Arc<Loaded>> {
        let source = module.as_text();
        super::memoised(&self.units, &source.file, || {
            let earlier: Vec<_> = earlier.iter().map(prelude::Module::as_text).collect();
            let unit = self.driver.source(&source, std::slice::from_ref(&self.standard_library), &earlier)?;
            Ok(Loaded::from_text(unit, &source, &source.file))
        })
    }
}
