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
/// The baseline of both metrics. Each metric has one of its own too, so that it gets no credit for the other's findings.
const BOTH: &str = "baseline";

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
            if bed.run(&source.text, &["scan", "--format", "baseline", "-o", BOTH])?.0 == Some(0) {
                for metric in ["stack", "time"] {
                    bed.run(&source.text, &["scan", "--metric", metric, "--format", "baseline", "-o", metric])?;
                }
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
    fn fails(&self, edit: &Edit, baseline: &str) -> Result<Option<bool>> {
        match self.run(&edit.text, &["check", "--baseline", baseline])? {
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
    /// `worsened` is the metric under which the edits should fail the gate. Prints each with another verdict.
    fn add(&mut self, bed: &Bed, edits: &[Edit], worsened: Option<&str>) -> Result<()> {
        let (limit, should_fail) = (self.planted + MOST_EDITS, worsened.is_some());
        for edit in edits {
            let Some(fails) = bed.fails(edit, worsened.unwrap_or(BOTH))? else { continue };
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
    let [mut deeper, mut slower, mut harmless, mut containers] = <[Tally; 4]>::default();
    let mut files = 0;
    for source in sources::all(projects)? {
        let mut random = fastrand::Rng::with_seed(SEED);
        let planted = edits::deeper(&source.text, &mut random);
        let Some(bed) = (!planted.is_empty()).then(|| Bed::new(&source)).transpose()?.flatten() else { continue };
        files += 1;
        deeper.add(&bed, &planted, Some("stack"))?;
        let baseline = fs::read_to_string(bed.directory.path().join(BOTH))?;
        harmless.add(&bed, &edits::harmless(&source.text, &baseline, &mut random), None)?;
        slower.add(&bed, &edits::slower(&source.text, &mut random), Some("time"))?;
        containers.add(&bed, &edits::containers(&source.text, &mut random), None)?;
    }
    println!("  {files} files");
    for (label, tally, target) in [
        ("stack regressions", deeper, AtLeast(90.0)),
        ("time regressions", slower, AtLeast(90.0)),
        ("harmless edits", harmless, AtMost(3.0)),
        ("containers in place of lists", containers, AtMost(0.0)),
    ] {
        ensure!(tally.planted > 0, "no source was found to plant {label} in");
        println!("  {label}: {} of {} fail the gate", tally.failed, tally.planted);
        hold("  %", percent(tally.failed, tally.planted), target);
    }
    Ok(())
}
