//! Builds programs with the OCaml compiler on the `PATH`, against standard libraries that carry probes.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use tempfile::TempDir;

use super::signature::Signature;

const RUN_LIMIT: Duration = Duration::from_secs(300);
const STRICT: [&str; 4] = ["-w", "+a-4-40-41-42-44-45-70", "-warn-error", "+a"];
/// Collecting less often makes the compiler faster.
const LAZY_COLLECTOR: (&str, &str) = ("OCAMLRUNPARAM", "s=1M,o=400");
/// With glibc, this makes large inputs faster to build and to fork.
const HUGE_PAGES: (&str, &str) = ("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1");
const QUIET: [&str; 4] = ["-w", "-a", "-alert", "-all"];

/// See `instrument.ml`.
#[derive(Clone, Copy, PartialEq)]
pub enum Build {
    Plain,
    Tail,
    Naive,
}

impl Build {
    const ALL: [Self; 3] = [Self::Plain, Self::Tail, Self::Naive];

    fn name(self) -> &'static str {
        ["plain", "tail", "naive"][self as usize]
    }
}

/// What one run used. Each field is meaningful in some builds only.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Usage {
    pub returned: bool,
    /// The run was stopped; the figures are those up to then.
    pub exhausted: bool,
    pub frames: f64,
    pub calls: f64,
    /// See `work.c`.
    pub copied: f64,
    pub compared: f64,
    pub words: f64,
    pub peak: f64,
    pub net: f64,
}

/// How a run in a small stack came out.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Ending {
    /// It returned or raised.
    Ended,
    Overflowed,
    /// Its time ran out first.
    Stopped,
}

/// A unit that the subject uses.
pub struct Unit {
    /// Its file's name, without `.ml`.
    pub name: &'static str,
    pub source: String,
    pub is_opaque: bool,
}

/// The files of a program, with a `.cmt` for each unit but the subject.
pub struct Sources {
    directory: TempDir,
    units: Vec<&'static str>,
}

impl Sources {
    pub fn write(subject: &str, units: &[Unit]) -> Result<Self> {
        let directory = TempDir::new()?;
        fs::write(directory.path().join("subject.ml"), subject)?;
        for group in units.chunk_by(|a, b| a.is_opaque == b.is_opaque) {
            let mut compiler = Command::new("ocamlc");
            compiler.current_dir(&directory).args(QUIET).args(["-c", "-bin-annot", "-I"]).arg(TOOLS.join("plain"));
            compiler.args(group[0].is_opaque.then_some("-opaque"));
            for unit in group {
                let file = format!("{}.ml", unit.name);
                fs::write(directory.path().join(&file), &unit.source)?;
                compiler.arg(file);
            }
            output(&mut compiler)?;
        }
        Ok(Self { directory, units: units.iter().map(|unit| unit.name).collect() })
    }

    pub fn directory(&self) -> &Path {
        self.directory.path()
    }

    pub fn subject(&self) -> PathBuf {
        self.directory().join("subject.ml")
    }
}

/// A program, built in each way.
pub struct Program<'a> {
    sources: &'a Sources,
    pub signature: Signature,
}

impl<'a> Program<'a> {
    pub fn compile(sources: &'a Sources) -> Result<Self> {
        for build in Build::ALL {
            fs::create_dir(sources.directory().join(build.name()))?;
        }
        let mut prepare = Command::new(TOOLS.join("prepare"));
        prepare.envs([LAZY_COLLECTOR, HUGE_PAGES]).arg("subject").arg(sources.directory()).args(&sources.units);
        let types = output(prepare.current_dir(TOOLS.join("plain")))?;
        Build::ALL.par_iter().try_for_each(|build| link(sources, *build))?;
        // Each parameter of a function's type is one level deeper.
        let mut json = serde_json::Deserializer::from_str(&types);
        json.disable_recursion_limit();
        Ok(Self { sources, signature: Signature::deserialize(&mut json)? })
    }

    /// Each input is an encoded application.
    pub fn measure(&self, build: Build, inputs: &[&str]) -> Result<Vec<Usage>> {
        self.run(build, build.name(), inputs)
    }

    /// Each input is the stack's bytes, the milliseconds of processor time, and an encoded application.
    pub fn confine(&self, inputs: &[&str]) -> Result<Vec<Ending>> {
        self.run(Build::Plain, "small-stack", inputs)
    }

    fn run<T: DeserializeOwned>(&self, build: Build, mode: &str, inputs: &[&str]) -> Result<Vec<T>> {
        let directory = self.sources.directory().join(build.name());
        fs::write(directory.join("inputs"), format!("{}\n{}\n", inputs.len(), inputs.join("\n")))?;
        let mut runner = Command::new(directory.join("runner"));
        runner
            .envs([HUGE_PAGES])
            .args(["inputs", "results", mode])
            .current_dir(&directory)
            .stdin(Stdio::null())
            .stdout(Stdio::null());
        let (mut child, start) = (runner.stderr(fs::File::create(directory.join("errors"))?).spawn()?, Instant::now());
        while child.try_wait()?.is_none() && start.elapsed() < RUN_LIMIT {
            std::thread::sleep(Duration::from_millis(5));
        }
        child.kill()?;
        let status = child.wait()?;
        let results = fs::read_to_string(directory.join("results")).unwrap_or_default();
        if !status.success() {
            let (input, errors) = (inputs.get(results.lines().count()), fs::read_to_string(directory.join("errors"))?);
            bail!("the {mode} runner ended with {status} on {input:?}: {errors}");
        }
        results.lines().map(|line| Ok(serde_json::from_str(line)?)).collect()
    }
}

fn link(sources: &Sources, build: Build) -> Result<()> {
    let directory = sources.directory().join(build.name());
    let mut compiler = ocamlopt(&directory);
    compiler
        .args(QUIET)
        .args(["-g", "-linscan", "-o", "runner", "-I"])
        .arg(TOOLS.join(build.name()))
        .arg("support.cmxa");
    // With an .mli beside it, a unit is held to the .cmi that `Sources` has, which says whether it is opaque.
    for unit in &sources.units {
        fs::write(directory.join(format!("{unit}.mli")), "")?;
        fs::copy(sources.directory().join(format!("{unit}.cmi")), directory.join(format!("{unit}.cmi")))?;
        compiler.arg(format!("{unit}.ml"));
    }
    // The empty interface lets types stay weak.
    fs::write(directory.join("subject.mli"), "")?;
    compiler.args(["subject.mli", "subject.ml", "values.cmx", "small_stack.cmx", "runner.cmx"]);
    // Its C part alone: unix.cmxa does not link with a standard library that has probes.
    let unix = if STDLIB.join("libunixnat.a").exists() { "-lunixnat" } else { "-lunix" };
    compiler.args(["confine.o", "work.o"].map(|object| TOOLS.join(build.name()).join(object)));
    let wrapped = WORK.1.lines().filter(|line| line.starts_with("WRAP"));
    let wrapped: String =
        wrapped.filter_map(|line| Some(format!(",--wrap={}", line.split(['(', ',']).nth(1)?))).collect();
    output(compiler.args(["-cclib", unix, "-ccopt", &format!("-Wl{wrapped}")])).map(drop)
}

pub fn output(command: &mut Command) -> Result<String> {
    let result = command.output().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(result.status.success(), "{command:?}: {}\n{}", result.status, String::from_utf8_lossy(&result.stderr));
    Ok(String::from_utf8(result.stdout)?)
}

fn ocamlopt(directory: &Path) -> Command {
    let mut command = Command::new("ocamlopt");
    command.current_dir(directory).envs([LAZY_COLLECTOR, HUGE_PAGES]);
    command
}

/// The folder of the installed standard library.
pub static STDLIB: LazyLock<PathBuf> =
    LazyLock::new(|| output(Command::new("ocamlopt").arg("-where")).expect("an OCaml compiler").trim().into());

pub static VERSION: LazyLock<(u32, u32)> = LazyLock::new(|| {
    let version = output(Command::new("ocamlopt").arg("-version")).expect("an OCaml compiler");
    let mut numbers = version.split('.').map(|number| number.trim().parse().expect("a version number"));
    (numbers.next().expect("a major version"), numbers.next().expect("a minor version"))
});

/// Built once for each compiler and each state of the sources.
static TOOLS: LazyLock<PathBuf> = LazyLock::new(|| tools().unwrap_or_else(|error| panic!("{error:#}")));

macro_rules! source {
    ($name:literal) => {
        ($name, include_str!(concat!("ocaml/", $name)))
    };
    ($folder:literal, $name:literal) => {
        ($name, include_str!(concat!("../../../ocaml-driver/", $folder, "/", $name)))
    };
}

/// These make `compat.ml` for the compiler in use.
const VERSIONS: [(&str, &str); 2] = [source!("versions", "select.ml"), source!("versions", "compat.ml.in")];

/// The probes are those of `confirm`.
const PREPARE: [(&str, &str); 4] =
    [source!("confirm", "instrument.ml"), source!("describe.ml"), source!("entries.ml"), source!("prepare.ml")];

const WORK: (&str, &str) = source!("runtime", "work.c");

const RUNTIME: [(&str, &str); 11] = [
    source!("bounds_probe.ml"),
    source!("registry.ml"),
    source!("raml.ml"),
    source!("rnat.ml"),
    source!("rarray.ml"),
    source!("callbacks.ml"),
    source!("values.ml"),
    source!("small_stack.ml"),
    source!("confine.c"),
    WORK,
    source!("runner.ml"),
];

fn tools() -> Result<PathBuf> {
    let key = format!("{:?}", (&*STDLIB, *VERSION, VERSIONS, PREPARE, RUNTIME, include_str!("toolchain.rs")));
    let cache = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let finished = cache.join(format!("runs-{}", &blake3::hash(key.as_bytes()).to_hex()[..16]));
    if !finished.exists() {
        fs::create_dir_all(cache)?;
        let scratch = TempDir::new_in(cache)?;
        build_tools(scratch.path())?;
        // Another process may have finished first.
        fs::rename(scratch.path(), &finished).or_else(|error| if finished.exists() { Ok(()) } else { Err(error) })?;
    }
    Ok(finished)
}

fn build_tools(root: &Path) -> Result<()> {
    VERSIONS.iter().chain(&PREPARE).try_for_each(|(name, text)| fs::write(root.join(name), text))?;
    let compat = output(Command::new("ocaml").current_dir(root).args(VERSIONS.map(|source| source.0)))?;
    fs::write(root.join("compat.ml"), compat)?;
    let mut compiler = ocamlopt(root);
    compiler.args(STRICT).args(["-I", "+compiler-libs", "-o", "prepare", "ocamlcommon.cmxa", "compat.ml"]);
    output(compiler.args(PREPARE.map(|source| source.0)))?;
    // Not rayon: a worker that waits here could pick up a job that waits for the tools.
    std::thread::scope(|scope| {
        let builds = Build::ALL.map(|build| scope.spawn(move || build_runtime(root, build)));
        builds.into_iter().try_for_each(|build| build.join().expect("no panic"))
    })
}

fn build_runtime(root: &Path, build: Build) -> Result<()> {
    let directory = root.join(build.name());
    fs::create_dir(&directory)?;
    RUNTIME.iter().try_for_each(|(name, text)| fs::write(directory.join(name), text))?;
    output(ocamlopt(&directory).args(STRICT).args(["-nopervasives", "-c", "bounds_probe.ml"]))?;
    let mut support = vec!["registry.ml", "raml.ml", "rnat.ml", "rarray.ml", "callbacks.ml"];
    match build {
        Build::Plain => support.insert(0, "bounds_probe.cmx"),
        Build::Tail | Build::Naive => build_standard_library(root, build)?,
    }
    output(ocamlopt(&directory).args(STRICT).args(["-a", "-o", "support.cmxa"]).args(support))?;
    output(ocamlopt(&directory).args(STRICT).args([
        "-g",
        "-ccopt",
        "-DWORST_CASE",
        "-c",
        "values.ml",
        "small_stack.ml",
        "confine.c",
        "work.c",
        "runner.ml",
    ]))
    .map(drop)
}

/// Compiles the installed sources, with probes, against the installed interfaces. The result takes the place of
/// `stdlib.cmxa` for whatever has its folder on the path.
fn build_standard_library(root: &Path, build: Build) -> Result<()> {
    let directory = root.join(build.name());
    let listing = output(Command::new("ocamlobjinfo").arg(STDLIB.join("stdlib.cmxa")))?;
    let uncapitalise = |name: &str| name[..1].to_lowercase() + &name[1..];
    let units: Vec<String> = listing.lines().filter_map(|line| line.strip_prefix("Name: ")).map(uncapitalise).collect();
    let mut prepare = Command::new(root.join("prepare"));
    prepare.args(["library", build.name()]).current_dir(&directory);
    for unit in units.iter().map(String::as_str).chain(["std_exit"]) {
        let source = STDLIB.join(uncapitalise(unit.trim_start_matches("stdlib__")) + ".ml");
        // Forcing is one call, which the probe in the lazy expression counts.
        if unit == "camlinternalLazy" {
            fs::copy(source, directory.join(format!("{unit}.ml")))?;
        } else {
            prepare.arg(source).arg(format!("{unit}.ml"));
        }
        if unit != "std_exit" {
            fs::write(directory.join(format!("{unit}.mli")), "")?;
        }
    }
    output(&mut prepare)?;
    let opened = units.iter().position(|unit| unit == "stdlib").context("no Stdlib in stdlib.cmxa")?;
    let flags = |&(index, unit): &(usize, &str)| {
        [(index <= opened, "-nopervasives"), (unit.ends_with("Labels") || unit == "stdlib__Float", "-nolabels")]
    };
    let numbered: Vec<_> = units.iter().map(String::as_str).chain(["std_exit"]).enumerate().collect();
    for group in numbered.chunk_by(|a, b| flags(a) == flags(b)) {
        let mut compiler = ocamlopt(&directory);
        compiler.args(QUIET).args(["-c", "-g", "-no-alias-deps"]);
        compiler.args(flags(&group[0]).iter().filter(|flag| flag.0).map(|flag| flag.1));
        output(compiler.args(group.iter().map(|(_, unit)| format!("{unit}.ml"))))?;
    }
    let objects = units.iter().map(|unit| format!("{unit}.cmx"));
    output(ocamlopt(&directory).args(["-a", "-o", "stdlib.cmxa", "bounds_probe.cmx"]).args(objects)).map(drop)
}
