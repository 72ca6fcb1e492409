//! Plants regressions and harmless edits in the sources of real libraries, and counts those that fail the gate.

mod edits;
mod sources;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, bail, ensure};
use tempfile::TempDir;

use self::edits::Edit;
use self::sources::Source;
use crate::measure::Target::{AtLeast, AtMost};
use crate::measure::{BINARY, hold, percent};

/// Of each kind, in one file, so that no file decides the result.
const MOST_EDITS: usize = 6;
const SEED: u64 = 1;

/// A copy of one source, with the baseline of its unedited text.
struct Bed<'a> {
    source: &'a Source,
    directory: TempDir,
    /// Stands before the text, to open the library that the file belongs to.
    prelude: String,
}

impl<'a> Bed<'a> {
    /// `None` if the file does not compile away from its build.
    fn new(source: &'a Source) -> Result<Option<Self>> {
        for prelude in source.preludes() {
            let bed = Self { source, directory: TempDir::new()?, prelude };
            if bed.run(&source.text, &["scan", "--format", "baseline", "-o", "baseline"])?.0 == Some(0) {
                return Ok(Some(bed));
            }
        }
        Ok(None)
    }

    fn run(&self, text: &str, arguments: &[&str]) -> Result<(Option<i32>, String)> {
        fs::write(self.directory.path().join("planted.ml"), format!("{}{text}", self.prelude))?;
        let mut command = Command::new(BINARY);
        command.args(arguments).arg("planted.ml").args(&self.source.flags).current_dir(self.directory.path());
        let output = command.output()?;
        Ok((output.status.code(), String::from_utf8_lossy(&output.stderr).into_owned()))
    }

    /// `None` if the edited text does not compile.
    fn fails(&self, edit: &Edit) -> Result<Option<bool>> {
        match self.run(&edit.text, &["check", "--baseline", "baseline"])? {
            (Some(status @ (0 | 1)), _) => Ok(Some(status == 1)),
            (Some(2), error) if error.starts_with("File \"") => Ok(None),
            (_, error) => bail!("{}: {error}", self.source.path.display()),
        }
    }
}

#[derive(Default)]
struct Tally {
    planted: usize,
    failed: usize,
}

impl Tally {
    /// Prints each edit whose verdict is not `should_fail`.
    fn add(&mut self, bed: &Bed, edits: &[Edit], should_fail: bool) -> Result<()> {
        let limit = self.planted + MOST_EDITS;
        for edit in edits {
            let Some(fails) = bed.fails(edit)? else { continue };
            self.planted += 1;
            self.failed += usize::from(fails);
            if fails != should_fail {
                let verdict = if fails { "false alarm" } else { "missed" };
                println!("    {verdict}: {}:{}: {}", bed.source.path.display(), edit.line, edit.description);
            }
            if self.planted == limit {
                break;
            }
        }
        Ok(())
    }
}

pub fn run(projects: &[PathBuf]) -> Result<()> {
    let (mut regressions, mut harmless, mut files) = (Tally::default(), Tally::default(), 0);
    for source in sources::all(projects)? {
        let mut random = fastrand::Rng::with_seed(SEED);
        let planted = edits::regressions(&source.text, &mut random);
        let Some(bed) = (!planted.is_empty()).then(|| Bed::new(&source)).transpose()?.flatten() else { continue };
        files += 1;
        regressions.add(&bed, &planted, true)?;
        let baseline = fs::read_to_string(bed.directory.path().join("baseline"))?;
        harmless.add(&bed, &edits::harmless(&source.text, &baseline, &mut random), false)?;
    }
    ensure!(regressions.planted > 0 && harmless.planted > 0, "no source was found to plant in");
    println!("  {files} files");
    for (label, tally, target) in
        [("regressions", regressions, AtLeast(90.0)), ("harmless edits", harmless, AtMost(3.0))]
    {
        println!("  {label}: {} of {} fail the gate", tally.failed, tally.planted);
        hold("  %", percent(tally.failed, tally.planted), target);
    }
    Ok(())
}
