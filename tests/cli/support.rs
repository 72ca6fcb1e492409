//! Runs the binary in a scratch directory.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_ocaml-bounds");

/// A path inside the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// What a directory of the repository holds, in order. There must be something.
pub fn listing(directory: &str) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(repository(directory))
        .expect("a directory")
        .map(|entry| entry.expect("an entry").path())
        .collect();
    paths.sort();
    assert!(!paths.is_empty(), "{directory} is empty");
    paths
}

/// A file of the installed standard library, such as `set.ml`.
pub fn stdlib(file: &str) -> String {
    let directory = Run::of(Command::new("ocamlc").arg("-where")).exits(0).stdout;
    format!("{}/{file}", directory.trim())
}

/// CI systems ask for colour, which would get into the text that tests compare.
fn uncoloured(program: &str) -> Command {
    let mut command = Command::new(program);
    command.env_remove("CLICOLOR_FORCE").env_remove("OCAML_COLOR");
    command
}

/// Runs `ocaml-bounds` at the root of the repository.
pub fn bounds(arguments: &[&str]) -> Run {
    Run::of(uncoloured(BINARY).args(arguments).current_dir(repository("")))
}

/// A directory that is removed when the test ends.
pub struct Scratch(TempDir);

impl Scratch {
    /// Each file is a path and its text.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self(TempDir::new().expect("a scratch directory"));
        for (path, text) in files {
            scratch.write(path, text);
        }
        scratch
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    pub fn write(&self, path: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(path);
        fs::create_dir_all(path.parent().expect("a parent")).expect("a directory");
        fs::write(path, contents).expect("a written file");
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
    }

    /// A command that runs here, with `ocaml-bounds` on its `PATH`.
    pub fn command(&self, program: &str) -> Command {
        let directory = Path::new(BINARY).parent().expect("a parent").display();
        let path = format!("{directory}:{}", std::env::var("PATH").unwrap_or_default());
        let mut command = uncoloured(program);
        command.current_dir(self.0.path()).env("PATH", path);
        command
    }

    #[track_caller]
    pub fn edit(&self, path: &str, old: &str, new: &str) {
        let text = self.read(path);
        assert!(text.contains(old), "{path} has no `{old}`");
        self.write(path, text.replace(old, new));
    }

    /// A copy of a directory of the repository.
    pub fn copy_of(directory: &Path) -> Self {
        let scratch = Self::with(&[]);
        Run::of(scratch.command("cp").arg("-R").arg(directory.join(".")).arg(".")).exits(0);
        scratch
    }

    pub fn dune(&self, arguments: &str) -> Run {
        // Newer versions of `dune promote` take no root.
        let root: &[&str] = if arguments == "promote" { &[] } else { &["--root", "."] };
        Run::of(self.command("dune").args(arguments.split(' ')).args(root))
    }

    pub fn bounds(&self, arguments: &[&str]) -> Run {
        Run::of(self.command(BINARY).args(arguments))
    }
}

#[derive(Debug)]
pub struct Run {
    /// `None` after a signal.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let Output { status, stdout, stderr } = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self { status: status.code(), stdout: text(&stdout), stderr: text(&stderr) }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "\n{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that stdout holds `text`.
    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no `{text}` on stdout:\n{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that stderr holds `text`.
    #[track_caller]
    pub fn complains(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no `{text}` on stderr:\n{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}:\n{}{}", self.stdout, self.stderr))
    }
}

/// The last function called `name` in a JSON report.
#[track_caller]
pub fn function<'a>(report: &'a Value, name: &str) -> &'a Value {
    let functions = report["functions"].as_array().expect("a list of functions");
    functions.iter().rfind(|function| function["name"] == name).unwrap_or_else(|| panic!("no function {name}"))
}

/// The options that a source needs, so that only the tests of Lwt need it installed.
pub fn packages(source: &str) -> &'static [&'static str] {
    if source.contains("Lwt") { &["--package", "lwt"] } else { &[] }
}
