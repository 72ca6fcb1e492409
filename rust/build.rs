//! Builds the OCaml driver with dune, and links it and CBC's simplex solver into the crate.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};

const DRIVER: &str = "ocaml-driver";
const SUPPORTED: [(u32, u32); 5] = [(4, 13), (4, 14), (5, 1), (5, 2), (5, 3)];

fn main() -> ExitCode {
    match build() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn build() -> Result<()> {
    let compiler = Compiler::find()?;
    compiler.check()?;
    println!("cargo::rerun-if-changed={DRIVER}");
    println!("cargo::rerun-if-changed={}", compiler.library().join("Makefile.config").display());
    println!("cargo::rerun-if-env-changed=PATH");
    println!("cargo::rustc-env=OCAML_BOUNDS_OCAML_VERSION={}", compiler.setting("version"));
    println!("cargo::rustc-env=OCAML_BOUNDS_OCAML_LIBRARY={}", compiler.library().display());

    let driver = build_driver()?;
    println!("cargo::rustc-env=OCAML_BOUNDS_DRIVER_DIGEST={}", blake3::hash(&fs::read(&driver)?));
    cc::Build::new().object(driver).try_compile("ocaml_driver")?;
    for flag in compiler.setting("native_c_libraries").split_whitespace() {
        if let Some(library) = flag.strip_prefix("-l") {
            println!("cargo::rustc-link-lib={library}");
        } else if let Some(directory) = flag.strip_prefix("-L") {
            println!("cargo::rustc-link-search={directory}");
        }
    }
    pkg_config::probe_library("clp").context(
        "CBC was not found. Install coinor-libcbc-dev and pkg-config (Debian, Ubuntu), coin-or-Cbc-devel (Fedora) \
         or cbc (Homebrew)",
    )?;
    Ok(())
}

/// The output of `ocamlopt -config`.
struct Compiler(String);

impl Compiler {
    fn find() -> Result<Self> {
        let output = Command::new("ocamlopt").arg("-config").output().context(
            "OCaml was not found. Install ocaml and ocaml-compiler-libs (Debian, Ubuntu), or run `eval $(opam env)`",
        )?;
        Ok(Self(String::from_utf8(output.stdout)?))
    }

    fn setting(&self, name: &str) -> &str {
        self.0.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':')).unwrap_or_default().trim()
    }

    fn library(&self) -> &Path {
        Path::new(self.setting("standard_library"))
    }

    fn check(&self) -> Result<()> {
        let version = self.setting("version");
        let mut numbers = version.split('.').map(|number| number.parse().unwrap_or(0));
        let (major, minor) = (numbers.next().unwrap_or(0), numbers.next().unwrap_or(0));
        ensure!(
            SUPPORTED.contains(&(major, minor)),
            "the compiler on the PATH is OCaml {version}, and ocaml-bounds supports 4.13, 4.14 and 5.1 to 5.3"
        );
        let enabled = |major: u32| env::var_os(format!("CARGO_FEATURE_OCAML{major}")).is_some();
        ensure!(
            enabled(major) && !(enabled(4) && enabled(5)),
            "the compiler on the PATH is OCaml {version}: give cargo `--no-default-features --features ocaml{major}`, \
             or run `make`, which chooses"
        );
        ensure!(
            self.library().join("compiler-libs/ocamlcommon.cmxa").exists(),
            "OCaml's compiler libraries were not found. Install ocaml-compiler-libs (Debian, Ubuntu, Fedora)"
        );
        Ok(())
    }
}

fn build_driver() -> Result<PathBuf> {
    let build = PathBuf::from(env::var("OUT_DIR")?).join("dune");
    let output = Command::new("dune")
        .args(["build", "--profile", "release", "--root", ".", "--build-dir"])
        .arg(&build)
        .arg(format!("./{DRIVER}/driver.exe.o"))
        .output()
        .context("dune was not found. Install ocaml-dune (Debian, Ubuntu, Fedora), or run `opam install dune`")?;
    if !output.status.success() {
        bail!("dune could not build the driver:\n{}", String::from_utf8_lossy(&output.stderr));
    }
    Ok(build.join("default").join(DRIVER).join("driver.exe.o"))
}
