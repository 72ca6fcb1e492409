//! Time and memory on a real dune project, in a copy of it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use crate::measure::Target::AtMost;
use crate::measure::{BINARY, dune, files_below, hold, once, scan, show, side_by_side};
use crate::speed::second_job;

/// Without `_build`.
fn copy(project: &Path) -> Result<TempDir> {
    let copy = TempDir::new()?;
    for file in files_below(project)? {
        let inside = file.strip_prefix(project)?;
        if !inside.starts_with("_build") && !inside.starts_with(".git") {
            fs::create_dir_all(copy.path().join(inside).parent().context("a file has no folder")?)?;
            fs::copy(&file, copy.path().join(inside))?;
        }
    }
    Ok(copy)
}

/// The native archive of each library that has been checked, and each executable.
fn native_targets(project: &Path) -> Result<Vec<String>> {
    let built = project.join("_build/default");
    let target = |file: &PathBuf| {
        let objects = file.strip_prefix(&built).ok()?.parent()?.parent()?;
        let name = objects.file_name()?.to_str()?.strip_prefix('.')?;
        let library = name.strip_suffix(".objs").map(|name| format!("{name}.cmxa"));
        let name = library.or_else(|| Some(format!("{}.exe", name.strip_suffix(".eobjs")?)))?;
        Some(objects.with_file_name(name).display().to_string())
    };
    let mut targets: Vec<_> = files_below(&built)?.iter().filter_map(target).collect();
    targets.dedup();
    ensure!(!targets.is_empty(), "{} is not built", project.display());
    Ok(targets)
}

pub fn beside_build(project: &Path) -> Result<()> {
    let (targets, clean) = (native_targets(project)?, copy(project)?);
    // A target that this system cannot link would spoil the build of the rest.
    let builds = |target: &&String| once(&mut dune(clean.path(), &[target])).is_ok();
    let targets: Vec<_> = targets.iter().filter(builds).map(String::as_str).collect();
    let clean = copy(project)?;
    let build = once(&mut dune(clean.path(), &targets))?;
    let [one, two] = side_by_side(3, ["1", "2"].map(|jobs| scan(jobs, [project])))?;
    println!("  {}", project.display());
    show("scan, one job", &one);
    show(&format!("dune build, {} targets", targets.len()), &build);
    hold("times the build's time", one.seconds / build.seconds, AtMost(1.0));
    hold("peak MB", one.megabytes, AtMost(500.0));
    second_job(&one, &two)
}

/// Changes the condition of the first `if` that starts a line.
fn edit(file: &Path) -> Result<()> {
    let text = fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))?;
    ensure!(text.contains("\n  if "), "{} has no `if` to edit", file.display());
    Ok(fs::write(file, text.replacen("\n  if ", "\n  if Sys.opaque_identity true && ", 1))?)
}

/// Each run comes after the compiler's, so it times dune and the check alone.
pub fn after_edits(project: &Path, edited: &[PathBuf]) -> Result<()> {
    let copy = copy(project)?;
    let build = |target| once(&mut dune(copy.path(), &[target]));
    once(Command::new(BINARY).arg("init").current_dir(copy.path()))?;
    build("@bounds-baseline")?;
    build("@bounds")?;
    fs::remove_dir_all(copy.path().join("_build/.ocaml-bounds"))?;
    let full = build("@bounds")?;
    println!("  {}", project.display());
    show("full run", &full);
    let share = |label: &str, target| {
        let run = build(target)?;
        show(label, &run);
        hold("  share of the full run", run.seconds / full.seconds, AtMost(0.1));
        Ok(())
    };
    share("dune alone", "@check")?;
    share("after no edit", "@bounds")?;
    edited.iter().try_for_each(|file| {
        edit(&copy.path().join(file))?;
        build("@check")?;
        share(&format!("after editing {}", file.display()), "@bounds")
    })
}
