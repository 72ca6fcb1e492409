//! Runs a command, and takes its time and its peak memory.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{env, fmt};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use tempfile::TempDir;
use wait4::Wait4;

pub const BINARY: &str = env!("CARGO_BIN_EXE_ocaml-bounds");

pub struct Measured {
    pub seconds: f64,
    pub megabytes: f64,
    /// Holds `stdout`, which stays on disk since a child's peak memory starts from its parent's.
    outputs: TempDir,
    stderr: String,
}

#[derive(Deserialize)]
pub struct Function {
    pub name: String,
    pub status: String,
    #[serde(default)]
    pub parameters: Vec<String>,
    pub class: Option<String>,
    pub degree: Option<u32>,
    pub reason: Option<Reason>,
}

#[derive(Deserialize)]
pub struct Reason {
    pub kind: String,
    pub message: String,
    pub file: String,
    pub line: u32,
}

pub fn bounds(metric: &str) -> Command {
    let mut command = Command::new(BINARY);
    command.args(["--stats", "--format", "json", "--metric", metric]);
    command
}

pub fn scan(jobs: &str, inputs: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
    let mut command = Command::new(BINARY);
    command.args(["scan", "--format", "json", "--jobs", jobs]).args(inputs);
    command
}

/// With the binary on its `PATH`.
pub fn dune(project: &Path, targets: &[&str]) -> Command {
    let mut path = Path::new(BINARY).with_file_name("").into_os_string();
    path.extend([":".as_ref(), env::var_os("PATH").unwrap_or_default().as_os_str()]);
    let mut command = Command::new("dune");
    command.args(["build", "--root", ".", "--profile", "release"]).args(targets).current_dir(project).env("PATH", path);
    command
}

pub fn once(command: &mut Command) -> Result<Measured> {
    let outputs = TempDir::new()?;
    command.stdout(File::create(outputs.path().join("stdout"))?).stderr(File::create(outputs.path().join("stderr"))?);
    let (start, program) = (Instant::now(), command.get_program().display().to_string());
    let ended = command.spawn().with_context(|| format!("cannot start {program}"))?.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    let stderr = String::from_utf8_lossy(&fs::read(outputs.path().join("stderr"))?).into_owned();
    ensure!(ended.status.success(), "{program}: {}\n{stderr}", ended.status);
    let stderr = stderr.lines().last().unwrap_or_default().to_owned();
    Ok(Measured { seconds, megabytes: ended.rusage.maxrss as f64 / 1e6, outputs, stderr })
}

/// The fastest run of each. They take turns, so that a busy spell of the machine hits both.
pub fn side_by_side(rounds: usize, mut commands: [Command; 2]) -> Result<[Measured; 2]> {
    let mut best = [once(&mut commands[0])?, once(&mut commands[1])?];
    for side in (0..2).cycle().take(2 * (rounds - 1)) {
        let next = once(&mut commands[side])?;
        if next.seconds < best[side].seconds {
            best[side] = next;
        }
    }
    Ok(best)
}

impl Measured {
    pub fn stdout(&self) -> Result<String> {
        Ok(fs::read_to_string(self.outputs.path().join("stdout"))?)
    }

    pub fn functions(&self) -> Result<Vec<Function>> {
        #[derive(Deserialize)]
        struct Report {
            functions: Vec<Function>,
        }
        Ok(serde_json::from_str::<Report>(&self.stdout()?)?.functions)
    }

    fn statistic(&self, key: &str) -> Option<&str> {
        self.stderr.strip_prefix("total: ")?.split(' ').find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='))
    }
}

impl fmt::Display for Measured {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:8.3} s {:6.0} MB", self.seconds, self.megabytes)?;
        let counts = ["rows", "solves", "functions"].into_iter().filter_map(|key| Some((self.statistic(key)?, key)));
        counts.into_iter().try_for_each(|(count, key)| write!(out, " {count:>9} {key}"))
    }
}

pub fn show(label: &str, measured: &Measured) {
    println!("  {label:28}{measured}");
}

pub enum Target {
    AtMost(f64),
    AtLeast(f64),
}

pub fn hold(label: &str, figure: f64, target: Target) {
    let (words, limit, met) = match target {
        Target::AtMost(limit) => ("at most", limit, figure <= limit),
        Target::AtLeast(limit) => ("at least", limit, figure >= limit),
    };
    println!("  {label:28}{figure:8.2}   target {words} {limit}: {}", if met { "met" } else { "MISSED" });
}

pub fn percent(part: usize, whole: usize) -> f64 {
    100.0 * part as f64 / whole as f64
}

/// The files of one folder, sorted.
pub fn files(directory: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(directory).with_context(|| format!("cannot read {}", directory.display()))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    Ok(paths)
}

/// The files at any depth, sorted.
pub fn files_below(directory: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(directory).with_context(|| format!("cannot read {}", directory.display()))? {
        let entry = entry?;
        match entry.file_type()?.is_dir() {
            true => found.extend(files_below(&entry.path())?),
            false => found.extend(Some(entry.path()).filter(|path| path.is_file())),
        }
    }
    found.sort();
    Ok(found)
}
