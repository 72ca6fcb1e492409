//! What `confirm` needs in order to compile a unit again.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::de::DeserializeOwned;

use super::driver::{Text, bytes};
use super::{Loader, canonical, layout};
use crate::location::Location;

/// What a compiled unit was built against.
pub struct Surroundings {
    pub load_path: Vec<PathBuf>,
    /// The other units whose interfaces the compiler read.
    pub imports: Vec<String>,
}

/// The probes that a unit gets. See `ocaml-driver/confirm/rebuild.mli`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Probes {
    pub build: &'static str,
    pub counts_ticks: bool,
    pub wraps_tick: bool,
    pub is_searched: bool,
    pub sites: Vec<(usize, Location)>,
}

impl Loader {
    pub fn surroundings(&self, compiled: &Path) -> Result<Surroundings> {
        let compiled = canonical(compiled)?;
        let (origin, own) = (self.origin(&compiled)?, layout::unit_name(&compiled));
        let imports = origin.interfaces.iter().map(|(name, _)| name.clone()).filter(|name| *name != own).collect();
        Ok(Surroundings { load_path: self.load_path(&compiled, &origin), imports })
    }

    /// Where the units in an installed directory find those that they use.
    pub fn installed_load_path(&self, directory: &Path) -> Vec<PathBuf> {
        let bundled = ["unix", "str", "threads"].map(|folder| self.standard_library.join(folder));
        let found = self.unrecorded_load_path(&directory.join("any.cmt"));
        [directory.to_owned()].into_iter().chain(found).chain(bundled).filter(|folder| folder.is_dir()).collect()
    }

    /// A source as the compiler should see it.
    pub fn program_text(&self, file: &Path) -> Result<Vec<u8>> {
        Ok(Text::read(file.to_owned())?.text)
    }

    /// The source of `Raml`, if an `.ml` file means the binary's own by that name.
    pub fn provided_ticks(&self, to: &Path) -> Option<&'static str> {
        self.provided("Raml", to).map(|(module, _)| module.text)
    }

    /// Writes the unit's parse tree to `target`.
    pub fn rebuild<T: DeserializeOwned>(&self, compiled: &Path, target: &Path, probes: &Probes) -> Result<T> {
        let switches = [
            (probes.counts_ticks, "counts-ticks"),
            (probes.wraps_tick, "wraps-tick"),
            (probes.is_searched, "searched"),
        ];
        let switches = switches.map(|(is_on, name)| if is_on { name } else { "" }).join(" ");
        let sites = probes.sites.iter().flat_map(|(number, Location { file, range })| {
            let place = format!("{number} {} {} {} {}", range.line, range.column, range.end_line, range.end_column);
            [file.rsplit('/').next().unwrap_or(file).to_owned(), place]
        });
        let sites: Vec<_> = sites.collect();
        let mut request =
            vec![b"rebuild", bytes(compiled), bytes(target), probes.build.as_bytes(), switches.as_bytes()];
        request.extend(sites.iter().map(String::as_bytes));
        self.driver.ask_anew(compiled, &request)
    }

    /// The types of these functions of a unit. See `ocaml-driver/confirm/describe.mli`.
    pub fn describe<T: DeserializeOwned>(&self, compiled: &Path, load_path: &[PathBuf], names: &[&str]) -> Result<T> {
        let unit = layout::unit_name(compiled);
        let directories = load_path.iter().map(|directory| bytes(directory)).collect::<Vec<_>>().join(&0);
        let mut request = vec![b"describe", unit.as_bytes(), directories.as_slice()];
        request.extend(names.iter().map(|name| name.as_bytes()));
        self.driver.ask_anew(compiled, &request)
    }
}
