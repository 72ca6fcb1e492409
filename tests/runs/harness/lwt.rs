//! The installed sources of Lwt's core, as units that can be built with probes.

use std::fs;

use super::toolchain::{STDLIB, Unit};

/// From version 6 it reports to a tracer, whose library does not link with probes.
const SILENT_TRACER: &str = "type span = Begin | End\nlet emit_trace (_ : span) _ _ _ = ()\n";

fn source(name: &str) -> String {
    let folders = [STDLIB.join("lwt"), STDLIB.join("../lwt")];
    let folder = folders.iter().find(|folder| folder.is_dir()).expect("Lwt is installed");
    fs::read_to_string(folder.join(name).with_extension("ml")).expect("Lwt's source")
}

pub fn has_tracer() -> bool {
    source("lwt").contains("Lwt_rte")
}

pub fn units() -> Vec<Unit> {
    // Without its interface, this key has a weak type.
    let core = source("lwt").replace("let tracing_context =", "let tracing_context : string key =");
    // The random programs have a `Queue` of their own.
    let core = core.replace("Queue.", "Stdlib.Queue.");
    let units = [("lwt_sequence", source("lwt_sequence")), ("lwt_rte", SILENT_TRACER.to_owned()), ("lwt", core)];
    units.into_iter().map(|(name, source)| Unit { name, source, is_opaque: false }).collect()
}
