//! Time and memory on code that is installed with OCaml.

use std::cmp::Reverse;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use tempfile::TempDir;

use crate::harness::toolchain::STDLIB;
use crate::measure::Target::{AtLeast, AtMost};
use crate::measure::{Measured, bounds, files, files_below, hold, once, percent, scan, show, side_by_side};

/// Other packages install into the same folder.
pub fn stdlib_units() -> Result<Vec<PathBuf>> {
    let mut units = files(&STDLIB, "cmt")?;
    units.retain(|unit| ["stdlib", "camlinternal"].iter().any(|prefix| stem(unit).starts_with(prefix)));
    Ok(units)
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().display().to_string()
}

/// `ocamlopt -c` on copies of the named sources, whose new names hide no installed unit.
fn compiler(scratch: &TempDir, names: impl IntoIterator<Item = String>) -> Result<Command> {
    let mut command = Command::new("ocamlopt");
    command.args(["-c", "-w", "-a", "-alert", "-all"]).current_dir(scratch.path());
    for name in names {
        let copy = format!("copy_{name}.ml");
        fs::copy(STDLIB.join(format!("{}{}.ml", name[..1].to_lowercase(), &name[1..])), scratch.path().join(&copy))?;
        command.arg(copy);
    }
    Ok(command)
}

fn beside_compiler(rounds: usize, commands: [Command; 2], ratio: f64, megabytes: f64) -> Result<()> {
    let [ours, theirs] = side_by_side(rounds, commands)?;
    show("ocaml-bounds", &ours);
    show("ocamlopt -c", &theirs);
    hold("times the compiler's time", ours.seconds / theirs.seconds, AtMost(ratio));
    hold("peak MB", ours.megabytes, AtMost(megabytes));
    Ok(())
}

pub fn set() -> Result<()> {
    let (scratch, mut ours) = (TempDir::new()?, bounds("stack-naive"));
    ours.arg(STDLIB.join("set.ml"));
    beside_compiler(7, [ours, compiler(&scratch, ["set".to_owned()])?], 1.0, 100.0)
}

fn on_stdlib(options: &[&str]) -> Result<Command> {
    let mut command = bounds("stack");
    command.args(options).args(stdlib_units()?);
    Ok(command)
}

pub fn stdlib() -> Result<()> {
    let (scratch, units) = (TempDir::new()?, stdlib_units()?);
    let names = || units.iter().map(|unit| stem(unit).trim_start_matches("stdlib__").to_owned());
    println!("  scan, one job");
    beside_compiler(3, [scan("1", &units), compiler(&scratch, names())?], 1.0, 500.0)?;
    println!("  bounds under stack");
    beside_compiler(3, [on_stdlib(&[])?, compiler(&scratch, names())?], 3.0, 500.0)
}

pub fn second_job(one: &Measured, two: &Measured) -> Result<()> {
    show("--jobs 1", one);
    show("--jobs 2", two);
    hold("times as fast", one.seconds / two.seconds, AtLeast(1.6));
    ensure!(one.stdout()? == two.stdout()?, "the reports differ");
    Ok(())
}

pub fn jobs() -> Result<()> {
    println!("  scan");
    let [one, two] = side_by_side(5, [scan("1", stdlib_units()?), scan("2", stdlib_units()?)])?;
    second_job(&one, &two)?;
    println!("  bounds under stack");
    let [one, two] = side_by_side(5, [on_stdlib(&["--jobs", "1"])?, on_stdlib(&["--jobs", "2"])?])?;
    second_job(&one, &two)
}

/// The seconds that `ocamlopt -c` takes on each unit whose source is found and compiles. Generated ones may be missing.
fn compile_each(units: &[PathBuf], sources: &Path) -> Result<Vec<f64>> {
    let (scratch, mut sources) = (TempDir::new()?, files_below(sources)?);
    sources.sort_by_key(|source| Reverse(source.metadata().map_or(0, |file| file.len())));
    let compile = |source: &PathBuf| {
        fs::copy(source, scratch.path().join("copy.ml")).ok()?;
        let flags = ["-c", "-w", "-a", "-alert", "-all", "-I", "+compiler-libs", "copy.ml"];
        Some(once(Command::new("ocamlopt").args(flags).current_dir(scratch.path())).ok()?.seconds)
    };
    let seconds = |unit: &PathBuf| {
        let name = format!("{}.ml", stem(unit));
        sources.iter().filter(|source| source.ends_with(&name)).find_map(compile)
    };
    Ok(units.iter().filter_map(seconds).collect())
}

pub fn compiler_libs(sources: Option<&Path>) -> Result<()> {
    let directory = STDLIB.join("compiler-libs");
    let units = files(&directory, "cmt")?;
    ensure!(!units.is_empty(), "{} has no .cmt files", directory.display());
    let [one, two] = side_by_side(1, ["1", "2"].map(|jobs| scan(jobs, &units)))?;
    println!("  scan of {} modules", units.len());
    second_job(&one, &two)?;
    hold("peak MB, one job", one.megabytes, AtMost(1000.0));
    match sources.map(|sources| compile_each(&units, sources)).transpose()? {
        Some(seconds) => {
            let total = seconds.iter().sum::<f64>();
            println!("  {:28}{total:8.3} s", format!("ocamlopt -c, {} modules", seconds.len()));
            hold("times the compiler's time", one.seconds / total, AtMost(1.0));
        }
        None => println!("  the compiler's time is skipped: pass --compiler-sources DIR"),
    }

    let run = once(bounds("stack").args(&units))?;
    show("bounds under stack", &run);
    let functions = run.functions()?;
    let share =
        |status| percent(functions.iter().filter(|function| function.status == status).count(), functions.len());
    println!("  {:28}{:8.2}", "% with a bound", share("bounded"));
    hold("% at a limit", share("limit"), AtMost(0.5));
    Ok(())
}
