//! Whether a compiled file still stands for its source.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::driver::Origin;
use super::dune::{self, BuildContext};
use super::layout::{before_preprocessing, directory_of, from_here};

/// Whether the file is there, and is not the text that the compiler read.
fn differs(file: &Path, origin: &Origin) -> bool {
    let now = fs::read(file).ok().map(|bytes| format!("{:x}", md5::compute(bytes)));
    now.zip(origin.source_digest.as_ref()).is_some_and(|(now, then)| now != *then)
}

/// What is installed beside a library need not be what was compiled, since that may have been preprocessed.
pub fn is_installed(canonical: &Path) -> bool {
    canonical.ancestors().any(|directory| ["META", "stdlib.cmi"].iter().any(|mark| directory.join(mark).is_file()))
}

/// For a file outside dune's builds, the source that the compiler read.
fn plain_source(canonical: &Path, origin: &Origin) -> Option<PathBuf> {
    let recorded = Path::new(origin.source.as_ref()?);
    let beside = || Some(directory_of(canonical).join(recorded.file_name()?)).filter(|file| file.is_file());
    let as_built = || Some(origin.directory.join(recorded)).filter(|_| origin.directory.is_absolute());
    let is_in_place = canonical.starts_with(&origin.directory) && as_built().is_some_and(|file| file.is_file());
    if is_in_place { as_built() } else { beside().or_else(as_built).filter(|_| !is_installed(canonical)) }
}

/// The files to compare with each other: the first of each pair is the user's, and the second is dune's copy.
fn copies<'a>(
    context: &'a BuildContext,
    origin: &Origin,
    named: &'a [PathBuf],
) -> impl Iterator<Item = (PathBuf, PathBuf)> + use<'a> {
    let source = origin.source.as_ref().map(|recorded| context.source_root.join(before_preprocessing(recorded)));
    source.into_iter().chain(named.iter().cloned()).filter_map(|source| Some((source.clone(), context.built(&source)?)))
}

/// Fails if the source has been edited since it was compiled. `named` are the files that its line directives name.
/// Dune copies an edited source for any build, and need not write the `.cmt` file again: the digest shows that.
pub fn check(canonical: &Path, origin: &Origin, named: &[PathBuf]) -> Result<()> {
    let Some(context) = BuildContext::holding(canonical) else {
        return match plain_source(canonical, origin).filter(|source| differs(source, origin)) {
            Some(source) => bail!("{} has changed since it was compiled; compile it again", from_here(&source)),
            None => Ok(()),
        };
    };
    let is_edited = |(source, copy): &(PathBuf, PathBuf)| {
        fs::read(source).is_ok_and(|now| fs::read(copy).is_ok_and(|then| now != then))
    };
    let is_rebuilt = |recorded: &&String| differs(&context.directory.join(recorded), origin);
    let rebuilt = origin
        .source
        .as_ref()
        .filter(is_rebuilt)
        .map(|recorded| context.source_root.join(before_preprocessing(recorded)));
    let Some(source) = copies(&context, origin, named).find(is_edited).map(|(source, _)| source).or(rebuilt) else {
        return Ok(());
    };
    let directory = directory_of(&source);
    let is_vendored = dune::directories(&context.source_root, directory).iter().any(|found| found.vendored);
    let alias = match directory.strip_prefix(&context.source_root) {
        Ok(inside) if is_vendored => format!("@@{}/check", inside.display()),
        _ => "@check".to_owned(),
    };
    bail!("{} has changed since it was compiled; run `dune build {alias}`", from_here(&source))
}

/// Every file, present or not, that can change what the functions above answer, or what the unit's interface says.
pub fn watched(canonical: &Path, origin: &Origin, named: &[PathBuf]) -> Vec<PathBuf> {
    let mut files = vec![canonical.with_extension("cmt"), canonical.with_extension("cmti")];
    let mut sources = Vec::new();
    match BuildContext::holding(canonical) {
        None => sources.extend(plain_source(canonical, origin)),
        Some(context) => {
            sources.extend(copies(&context, origin, named).flat_map(<[PathBuf; 2]>::from));
            files.extend(origin.source.iter().map(|recorded| context.directory.join(recorded)));
        }
    }
    files.extend(sources.into_iter().flat_map(|source| [source.with_extension("mli"), source]));
    files.sort();
    files.dedup();
    files
}
