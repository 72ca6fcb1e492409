//! Time and memory on code that is installed with OCaml.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};
use tempfile::TempDir;

use crate::harness::toolchain::STDLIB;
use crate::measure::Target::{AtLeast, AtMost};
use crate::measure::{bounds, files, hold, once, percent, show, side_by_side};

/// Other packages install into the same folder.
pub fn stdlib_units() -> Result<Vec<PathBuf>> {
    let mut units = files(&STDLIB, "cmt")?;
    units.retain(|unit| ["stdlib", "camlinternal"].iter().any(|prefix| stem(unit).starts_with(prefix)));
    Ok(units)
}

fn stem(path: &std::path::Path) -> String {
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
    beside_compiler(7, [ours, compiler(&scratch, ["set".to_owned()])?], 2.0, 100.0)
}

fn on_stdlib(options: &[&str]) -> Result<Command> {
    let mut command = bounds("stack");
    command.args(options).args(stdlib_units()?);
    Ok(command)
}

pub fn stdlib() -> Result<()> {
    let scratch = TempDir::new()?;
    let names = stdlib_units()?.into_iter().map(|unit| stem(&unit).trim_start_matches("stdlib__").to_owned());
    beside_compiler(3, [on_stdlib(&[])?, compiler(&scratch, names)?], 3.0, 500.0)
}

pub fn jobs() -> Result<()> {
    let [one, two] = side_by_side(3, [on_stdlib(&["--jobs", "1"])?, on_stdlib(&["--jobs", "2"])?])?;
    show("--jobs 1", &one);
    show("--jobs 2", &two);
    hold("times as fast", one.seconds / two.seconds, AtLeast(1.6));
    ensure!(one.stdout()? == two.stdout()?, "the reports differ");
    Ok(())
}

pub fn compiler_libs() -> Result<()> {
    let directory = STDLIB.join("compiler-libs");
    let units = files(&directory, "cmt")?;
    ensure!(!units.is_empty(), "{} has no .cmt files", directory.display());
    let run = once(bounds("stack").args(&units))?;
    show(&format!("{} modules", units.len()), &run);
    let functions = run.functions()?;
    let share =
        |status| percent(functions.iter().filter(|function| function.status == status).count(), functions.len());
    println!("  {:28}{:8.2}", "% with a bound", share("bounded"));
    hold("% at a limit", share("limit"), AtMost(1.0));
    hold("peak MB", run.megabytes, AtMost(2000.0));
    Ok(())
}
