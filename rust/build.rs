//! Builds the OCaml driver with dune, and links it and CBC's simplex solver into the crate.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};

const DRIVER: &str = "ocaml-driver";
/// With the compiler, these tell one build from another in a cache, on whichever machine they were built.
const SOURCES: [&str; 3] = [DRIVER, "rust", "Cargo.toml"];
const SUPPORTED: [(u32, u32); 6] = [(4, 13), (4, 14), (5, 1), (5, 2), (5, 3), (5, 4)];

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
    compiler.declare_configuration();
    println!("cargo::rerun-if-changed={}", compiler.library().join("Makefile.config").display());
    println!("cargo::rerun-if-env-changed=PATH");
    println!("cargo::rustc-env=OCAML_BOUNDS_OCAML_VERSION={}", compiler.setting("version"));
    println!("cargo::rustc-env=OCAML_BOUNDS_OCAML_LIBRARY={}", compiler.library().display());

    let driver = build_driver()?;
    let mut digest = blake3::Hasher::new();
    digest.update(compiler.0.as_bytes());
    for source in SOURCES {
        println!("cargo::rerun-if-changed={source}");
        add_files(&mut digest, Path::new(source))?;
    }
    println!("cargo::rustc-env=OCAML_BOUNDS_DIGEST={}", digest.finalize());
    cc::Build::new().object(driver).try_compile("ocaml_driver")?;
    compiler.link_c_libraries()?;
    pkg_config::probe_library("clp").context(
        "CBC was not found. Install coinor-libcbc-dev, zlib1g-dev and pkg-config (Debian, Ubuntu), \
         coin-or-Cbc-devel (Fedora) or cbc (Homebrew)",
    )?;
    Ok(())
}

fn add_files(digest: &mut blake3::Hasher, path: &Path) -> Result<()> {
    if path.is_file() {
        digest.update(path.as_os_str().as_encoded_bytes()).update(blake3::hash(&fs::read(path)?).as_bytes());
        return Ok(());
    }
    let mut inside = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    // An editor's own files start with a dot.
    inside.retain(|path| !path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")));
    inside.sort();
    inside.iter().try_for_each(|path| add_files(digest, path))
}

/// The output of `ocamlopt -config`.
struct Compiler(String);

impl Compiler {
    fn find() -> Result<Self> {
        let output = Command::new("ocamlopt")
            .arg("-config")
            .output()
            .context("OCaml was not found. Install ocaml (Debian, Ubuntu, Fedora), or run `eval $(opam env)`")?;
        Ok(Self(String::from_utf8(output.stdout)?))
    }

    fn setting(&self, name: &str) -> &str {
        self.0.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(':')).unwrap_or_default().trim()
    }

    fn library(&self) -> &Path {
        Path::new(self.setting("standard_library"))
    }

    fn compiler_libraries(&self) -> PathBuf {
        self.library().join("compiler-libs/ocamlcommon.cmxa")
    }

    fn release(&self) -> (u32, u32) {
        let mut numbers = self.setting("version").split('.').map(|number| number.parse().unwrap_or(0));
        (numbers.next().unwrap_or(0), numbers.next().unwrap_or(0))
    }

    fn check(&self) -> Result<()> {
        if !SUPPORTED.contains(&self.release()) {
            let mismatch = format!(
                "the compiler on the PATH is OCaml {}, and ocaml-bounds supports 4.13, 4.14 and 5.1 to 5.4",
                self.setting("version")
            );
            ensure!(SUPPORTED.iter().all(|known| *known < self.release()), mismatch);
            println!("cargo::warning={mismatch}. Trying anyway: run `make test` before you trust a bound");
        }
        ensure!(
            self.compiler_libraries().exists(),
            "OCaml's compiler libraries were not found. Install libcompiler-libs-ocaml-dev (Debian from 13) or \
             ocaml-compiler-libs (Debian 12, Ubuntu, Fedora)"
        );
        Ok(())
    }

    /// Sets `ocaml_since = "5.1"` and the like for each release up to this one, and `has_ppx_deriving`.
    fn declare_configuration(&self) {
        for (major, minor) in SUPPORTED {
            println!("cargo::rustc-check-cfg=cfg(ocaml_since, values(\"{major}.{minor}\"))");
            if (major, minor) <= self.release() {
                println!("cargo::rustc-cfg=ocaml_since=\"{major}.{minor}\"");
            }
        }
        // An opam switch keeps its packages beside the standard library, and Debian inside it.
        let packages = self.library().parent().filter(|parent| parent.join("stublibs").exists());
        let packages = packages.unwrap_or(self.library());
        let ppx_deriving = packages.join("ppx_deriving");
        println!("cargo::rustc-check-cfg=cfg(has_ppx_deriving)");
        if ppx_deriving.exists() {
            println!("cargo::rustc-cfg=has_ppx_deriving");
        }
        // Cargo takes a missing path to have changed, every time.
        println!("cargo::rerun-if-changed={}", if ppx_deriving.exists() { &ppx_deriving } else { packages }.display());
    }

    /// Those of the runtime, and those that the compiler libraries record: from 5.1.1, what reads compressed files.
    fn link_c_libraries(&self) -> Result<()> {
        let listing = Command::new("ocamlobjinfo").arg(self.compiler_libraries()).output();
        let listing = listing.context("ocamlobjinfo was not found, although it comes with OCaml")?;
        ensure!(listing.status.success(), "ocamlobjinfo cannot read {}", self.compiler_libraries().display());
        let listing = String::from_utf8_lossy(&listing.stdout);
        let recorded = listing.lines().filter_map(|line| Some(line.strip_prefix("Extra C ")?.split_once(':')?.1));
        for flag in recorded.chain([self.setting("native_c_libraries")]).flat_map(str::split_whitespace) {
            match flag.split_at_checked(2) {
                Some(("-l", name)) if self.library().join(format!("lib{name}.a")).exists() => {
                    println!("cargo::rustc-link-search=native={}", self.library().display());
                    println!("cargo::rustc-link-lib=static={name}");
                }
                Some(("-l", name)) => println!("cargo::rustc-link-lib={name}"),
                Some(("-L", directory)) => println!("cargo::rustc-link-search={directory}"),
                _ => {}
            }
        }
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
