//! Runs the tool, and reads its JSON.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use tempfile::TempDir;

use super::sizes::{Arguments, Formula};
use super::toolchain;
use super::values::Value;

#[derive(Deserialize)]
pub struct Report {
    pub metric: String,
    pub functions: Vec<Entry>,
}

#[derive(Default, Deserialize)]
pub struct Entry {
    pub name: String,
    #[serde(default)]
    pub file: String,
    pub line: u32,
    #[serde(default)]
    pub(super) parameters: Vec<String>,
    pub status: String,
    pub class: Option<String>,
    pub degree: Option<u32>,
    #[serde(default)]
    pub(super) assumes: Vec<String>,
    pub(super) peak: Option<Formula>,
    #[serde(default)]
    pub(super) alternatives: Vec<Formula>,
    pub(super) net: Option<Formula>,
}

impl Entry {
    /// Whether the arguments are as the bound assumes them to be.
    pub(super) fn admits(&self, arguments: &[Value]) -> bool {
        !self.assumes.iter().any(|assumption| assumption.contains(" is balanced"))
            || arguments.iter().all(Value::has_balanced_trees)
    }

    /// So that it is never run.
    pub fn forget_bound(&mut self) {
        (self.peak, self.class, self.status) = (None, None, "bounded".into());
    }

    /// Its bound, if that is a constant.
    pub fn constant(&self) -> Option<f64> {
        // With no arguments, any size but a logarithm is an error.
        Arguments::new(&[], &[], &[]).evaluate(self.peak.as_ref()?).ok()
    }
}

#[derive(Deserialize)]
struct Verdict {
    faults: Vec<Fault>,
}

#[derive(Deserialize)]
struct Fault {
    name: String,
    line: u32,
}

/// `OCAML_BOUNDS` names another binary to check, such as an installed one.
fn command() -> Command {
    Command::new(std::env::var_os("OCAML_BOUNDS").unwrap_or(env!("CARGO_BIN_EXE_ocaml-bounds").into()))
}

pub fn analyse(path: &Path, metric: &str, options: &[&str]) -> Result<Report> {
    let mut command = command();
    command.args(["--format", "json", "--metric", metric]).args(options).arg(path);
    Ok(serde_json::from_str(&toolchain::output(&mut command)?)?)
}

/// Those of `candidates` that pass `check`, once their file has the stack contract `"constant"`.
pub fn accepted_as_constant<'a>(
    file: &Path,
    mut candidates: Vec<&'a Entry>,
    options: &[&str],
) -> Result<Vec<&'a Entry>> {
    if candidates.is_empty() {
        return Ok(candidates);
    }
    let directory = TempDir::new()?;
    let copy = directory.path().join(file.file_name().context("a file")?);
    fs::write(&copy, format!("[@@@bounds.stack \"constant\"] {}", fs::read_to_string(file)?))?;
    let mut check = command();
    check.args(["check", "--format", "json"]).args(options).arg(copy);
    let result = check.args(candidates.iter().map(|entry| format!("--only={}", entry.name))).output()?;
    ensure!(matches!(result.status.code(), Some(0 | 1)), "{check:?}: {}", String::from_utf8_lossy(&result.stderr));
    let Verdict { faults } = serde_json::from_slice(&result.stdout)?;
    candidates.retain(|entry| !faults.iter().any(|fault| fault.name == entry.name && fault.line == entry.line));
    Ok(candidates)
}
