//! Compiles units again in the scratch directory, each once for each set of probes.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, anyhow};
use serde::Deserialize;

use super::compiler::{Backend, Compiler};
use crate::frontend::{Loader, Probes, unit_name};
use crate::memo::Memo;

macro_rules! runtime {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../ocaml-driver/runtime/", $name)))),*]
    };
}

const PROBE: [(&str, &str); 2] = runtime!("bounds_probe.mli", "bounds_probe.ml");
const WORK: [(&str, &str); 2] = runtime!("work.c", "counters.c");
const SERVER: [(&str, &str); 4] =
    runtime!("bounds_recipe.mli", "bounds_recipe.ml", "bounds_server.mli", "bounds_server.ml");
const TRIAL: [(&str, &str); 3] = runtime!("overflow.c", "bounds_trial.mli", "bounds_trial.ml");

/// Forcing is one call in the metrics, with no frame of the library's.
const UNCOUNTED: &str = "CamlinternalLazy";

/// The driver's answer about a unit whose parse tree it wrote.
#[derive(Deserialize)]
pub struct Rebuilt {
    pub flags: Vec<String>,
    /// Each with its line.
    pub constants: Vec<(u32, Constant)>,
    pub externals: Vec<String>,
    /// The sites that have a probe.
    pub marked: Vec<usize>,
}

#[derive(Deserialize)]
pub enum Constant {
    Integer(i64),
    Text(Vec<u8>),
}

pub struct Object {
    pub file: PathBuf,
    pub rebuilt: Rebuilt,
}

pub struct Objects<'a> {
    loader: &'a Loader,
    compiler: &'a Compiler,
    /// Holds the compiled files of `ocaml-driver/runtime`.
    pub runtime: PathBuf,
    compiled: Memo<(PathBuf, Backend, Probes), Result<Arc<Object>, String>>,
}

/// The primitives whose work is counted.
pub fn wrapped_primitives() -> impl Iterator<Item = &'static str> {
    WORK[0].1.lines().filter(|line| line.starts_with("WRAP")).filter_map(|line| line.split(['(', ',']).nth(1))
}

impl<'a> Objects<'a> {
    pub fn new(loader: &'a Loader, compiler: &'a Compiler) -> Result<Self> {
        let runtime = compiler.scratch.folder()?;
        let compile = |backend, flags: &[&str], sources: &[(&str, &str)]| {
            sources.iter().try_for_each(|(name, text)| fs::write(runtime.join(name), text))?;
            let mut command = compiler.command(backend, ["+unix"]);
            compiler.run(command.args(flags).arg("-c").args(sources.iter().map(|source| source.0)), &runtime)
        };
        compile(Backend::Bytecode, &["-nopervasives"], &[PROBE, WORK].concat())?;
        compile(Backend::Bytecode, &[], &SERVER)?;
        compile(Backend::Native, &[], &TRIAL)?;
        Ok(Self { loader, compiler, runtime, compiled: Memo::default() })
    }

    /// Native code inlines from the objects in `earlier`, which must be those that it is linked with.
    pub fn object(&self, compiled: &Path, backend: Backend, probes: &Probes, earlier: &[&Path]) -> Result<Arc<Object>> {
        let compile =
            || self.compile(compiled, backend, probes, earlier).map(Arc::new).map_err(|error| format!("{error:#}"));
        self.compiled.value((compiled.to_owned(), backend, probes.clone()), compile).map_err(|error| anyhow!(error))
    }

    fn compile(&self, compiled: &Path, backend: Backend, probes: &Probes, earlier: &[&Path]) -> Result<Object> {
        let (folder, name) = (self.compiler.scratch.folder()?, unit_name(compiled));
        let (source, is_counted) = (folder.join(format!("{name}.ml")), name != UNCOUNTED);
        let probes = Probes { build: if is_counted { probes.build } else { "plain" }, ..probes.clone() };
        let rebuilt: Rebuilt = self.loader.rebuild(compiled, &source, &probes)?;
        let directories = earlier.iter().filter_map(|file| file.parent()).chain([&*self.runtime]).map(Path::to_owned);
        let mut command =
            self.compiler.command(backend, directories.chain(self.loader.surroundings(compiled)?.load_path));
        // Its source counts as its interface, so it is held to the `.cmi` file that its users were compiled against.
        command.args(&rebuilt.flags).args(is_counted.then_some("-g")).args(["-intf-suffix", ".ml", "-c", "-impl"]);
        self.compiler.run(command.arg(&source), &folder)?;
        Ok(Object { file: source.with_extension(backend.object()), rebuilt })
    }
}
