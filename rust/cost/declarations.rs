//! The `[@@bounds.assume.*]` attributes of interface files, as text, by the name of what they declare.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;

use crate::frontend::Loader;
use crate::ir::{Attribute, Interface, InterfaceValue};
use crate::location::Location;

const PREFIX: &str = "bounds.assume.";

const STANDARD: [(&str, &[u8]); 3] = [
    ("stdlib.assume.mli", include_bytes!("stdlib.assume.mli")),
    ("bundled.assume.mli", include_bytes!("bundled.assume.mli")),
    ("lwt.assume.mli", include_bytes!("lwt.assume.mli")),
];

#[derive(Clone, Default)]
pub struct Declaration {
    /// By the last part of the attribute's name. The last of a name counts.
    pub payloads: Vec<(String, String)>,
    /// Whether a file for `--assume` has a part in it.
    pub is_given: bool,
    /// Labels, and the heads of the types, if it stands in an interface.
    pub parameters: Option<Vec<(Option<String>, String)>>,
}

pub type Table = BTreeMap<String, Declaration>;

pub struct Declarations {
    /// These speak of the compiler's own libraries and of Lwt alone, whatever else has its names.
    pub standard: Table,
    /// From the `--assume` files.
    pub given: Table,
    /// Where each of those stands.
    pub places: BTreeMap<String, Location>,
}

pub fn payload(attribute: &Attribute) -> Option<(String, String)> {
    Some((attribute.name.strip_prefix(PREFIX)?.replace('-', "_"), attribute.payload.clone()?))
}

fn declared(interface: &Interface) -> impl Iterator<Item = (&Attribute, &InterfaceValue)> {
    let attributes = interface.attributes.iter().filter(|attribute| attribute.name.starts_with(PREFIX));
    attributes.flat_map(|attribute| {
        interface.values.iter().filter(|value| attribute.encloses(&value.name)).map(move |value| (attribute, value))
    })
}

pub fn add(table: &mut Table, interface: &Interface) {
    for (attribute, value) in declared(interface) {
        let declaration = table.entry(value.name.clone()).or_default();
        declaration.parameters = Some(value.parameters.clone());
        // A value's own attribute beats its module's.
        let position = if attribute.on_module { 0 } else { declaration.payloads.len() };
        declaration.payloads.splice(position..position, payload(attribute));
    }
}

impl Declarations {
    pub fn load(loader: &Loader, files: &[PathBuf]) -> Result<Self> {
        let (mut standard, mut given, mut places) = Default::default();
        for (file, text) in STANDARD {
            add(&mut standard, &loader.parse_interface(file.as_ref(), text)?.interface);
        }
        for file in files {
            let loaded = loader.read_interface(file)?;
            add(&mut given, &loaded.interface);
            let place = |(attribute, value): (&Attribute, &InterfaceValue)| {
                (value.name.clone(), loaded.locations.of(attribute.span))
            };
            BTreeMap::extend(&mut places, declared(&loaded.interface).map(place));
        }
        Table::values_mut(&mut given).for_each(|declaration| declaration.is_given = true);
        Ok(Self { standard, given, places })
    }
}
