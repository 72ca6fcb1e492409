//! Gives a unit the `.cmt` and `.cmi` files that a build would, in the scratch directory.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::compiler::{Backend, Compiler};
use super::objects::Rebuilt;
use crate::frontend::{Loaded, Loader, Probes, has_extension, standard_library, unit_files, unit_name};

/// A unit as `confirm` compiles it.
pub struct Staged {
    pub compiled: PathBuf,
    /// For each unit that was compiled from an `.ml` file, its `.cmt` file and that source.
    pub sources: Vec<(PathBuf, PathBuf)>,
}

/// A file's name need not be a module's.
fn module_stem(source: &Path) -> String {
    let name = unit_name(source).replace(|letter: char| !letter.is_ascii_alphanumeric() && letter != '\'', "_");
    if name.starts_with(|letter: char| letter.is_ascii_alphabetic()) { name } else { format!("File_{name}") }
}

/// With `hides_nothing`, the unit loses its interface.
pub fn stage(loader: &Loader, compiler: &Compiler, loaded: &Loaded, hides_nothing: bool) -> Result<Staged> {
    let installed = || {
        let names = [format!("Stdlib__{}", loaded.unit.name), loaded.unit.name.clone()];
        names.iter().flat_map(|name| unit_files(&standard_library(), name, "cmt")).find(|file| file.is_file())
    };
    let compiled = match has_extension(&loaded.path, "cmt") {
        true => Some(loaded.path.clone()),
        false => installed().filter(|_| loaded.is_standard),
    };
    match compiled {
        Some(compiled) if hides_nothing => without_interface(loader, compiler, &compiled),
        Some(compiled) => Ok(Staged { compiled, sources: Vec::new() }),
        None => from_sources(loader, compiler, &loaded.path, hides_nothing),
    }
}

fn from_sources(loader: &Loader, compiler: &Compiler, source: &Path, hides_nothing: bool) -> Result<Staged> {
    ensure!(has_extension(source, "ml"), "only OCaml can be run, and {} is not an .ml file", source.display());
    let (folder, mut sources) = (compiler.scratch.folder()?, Vec::new());
    let beside = source.parent().context("a file has a directory")?.to_owned();
    let include = loader.include().iter().map(std::path::absolute).collect::<Result<Vec<_>, _>>()?;
    let load_path = [vec![folder.clone(), beside], include].concat();
    let compile = |name: &str, stem: &str, text: &[u8]| {
        fs::write(folder.join(name), text)?;
        let mut command = compiler.command(Backend::Bytecode, &load_path);
        // A file whose name starts with a dash is no option.
        command.args(["-c", "-bin-annot", "-o"]).arg(folder.join(stem)).arg(folder.join(name));
        compiler.run(&mut command, &folder)
    };
    let ordered = loader.sources_in_order(source)?;
    let texts = ordered.iter().map(|file| loader.program_text(file)).collect::<Result<Vec<_>>>()?;
    let mentions_ticks = texts.iter().any(|text| text.windows(4).any(|word| word == b"Raml"));
    if let Some(ticks) = loader.provided_ticks(source).filter(|_| mentions_ticks) {
        compile("raml.ml", "Raml", ticks.as_bytes())?;
    }
    for (file, text) in ordered.iter().zip(texts) {
        let (stem, interface) = (module_stem(file), file.with_extension("mli"));
        let name = |file: &Path| file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        if interface.is_file() && !(hides_nothing && file == source) {
            compile(&name(&interface), &stem, &loader.program_text(&interface)?)?;
        }
        compile(&name(file), &stem, &text)?;
        sources.push((folder.join(format!("{stem}.cmt")), file.clone()));
    }
    Ok(Staged { compiled: folder.join(format!("{}.cmt", module_stem(source))), sources })
}

/// The copy has another name, so that whatever is linked with it keeps the original.
fn without_interface(loader: &Loader, compiler: &Compiler, compiled: &Path) -> Result<Staged> {
    let (folder, stem) = (compiler.scratch.folder()?, format!("Whole_{}", unit_name(compiled).replace("__", "_")));
    let source = folder.join(format!("{stem}.ml"));
    let plain =
        Probes { build: "plain", counts_ticks: false, wraps_tick: false, is_searched: false, sites: Vec::new() };
    let rebuilt: Rebuilt = loader.rebuild(compiled, &source, &plain)?;
    let mut command = compiler.command(Backend::Bytecode, loader.surroundings(compiled)?.load_path);
    compiler.run(command.args(rebuilt.flags).args(["-c", "-bin-annot"]).arg(source), &folder)?;
    Ok(Staged { compiled: folder.join(format!("{stem}.cmt")), sources: Vec::new() })
}
