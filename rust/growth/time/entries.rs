//! Finds an entry that is taken from a table, added to and put back. Such a walk grows with the table.
//!
//! ```text
//! Hashtbl.replace groups key (Hashtbl.find groups key @ [ x ])
//! ```

use super::places::Place;
use crate::growth::Scanner;
use crate::growth::aspect::{Aspect, Size};
use crate::growth::bodies::Binding;
use crate::measure::Variable;
use crate::program::{Call, InstanceId};
use crate::state::{Cell, Found};

/// The field of `Hashtbl`'s model.
pub const BINDINGS: &str = "bindings";

impl Scanner<'_> {
    /// `walked` is an argument of `call`.
    pub(super) fn tables_added_to(&mut self, id: InstanceId, call: &Call, walked: Variable) -> Vec<Place> {
        let is_named = |call: &Call, names: [&str; 2]| {
            self.program.instances[call.callee].name.rsplit('.').next().is_some_and(|name| names.contains(&name))
        };
        let bindings = self.bodies.bindings(id);
        let calls = bindings.of.values().filter_map(|binding| match binding {
            Binding::Result(call, _) => Some(*call),
            _ => None,
        });
        let stores_result =
            |store: &&Call| store.arguments.contains(&call.target) && is_named(store, ["add", "replace"]);
        let store = calls.clone().filter(stores_result).min_by_key(|store| store.target);
        let Some(store) = store.filter(|_| !self.is_reworked(id, call.target)) else { return Vec::new() };

        // `Hashtbl.replace table key data`, or `Map.add key data table`.
        let is_mutable = self.program.instances[store.callee].name.contains("Hashtbl");
        let Some(&table) = store.arguments.iter().rev().nth(if is_mutable { 2 } else { 0 }) else { return Vec::new() };
        let origins = self.origins(id, walked);
        let mut lookups = calls.filter(|find| is_named(find, ["find", "find_opt"]) && origins.contains(&find.target));
        if !lookups.any(|find| find.arguments.contains(&table)) {
            return Vec::new();
        }
        match self.time.pointers.locate(id, table, &[]) {
            _ if !is_mutable => self.places(id, table, &Aspect::of(Size::Nodes)).all,
            Found::At(pointer) if pointer.is_outer() => {
                vec![Place::Cell(Cell { pointer, field: BINDINGS.into() }, Size::Nodes)]
            }
            _ => Vec::new(),
        }
    }
}
