//! Links a unit and all that it uses into a program.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::compiler::{Backend, Compiler};
use super::objects::{Object, Objects, wrapped_primitives};
use super::units::{Archive, Member, Plan};
use crate::frontend::Probes;

/// Everything of a program but its main module.
pub struct Linkage {
    backend: Backend,
    load_path: Vec<PathBuf>,
    arguments: Vec<OsString>,
    /// With the `.cmt` file of each.
    pub objects: Vec<(PathBuf, Arc<Object>)>,
}

/// The server runs on these, and they are no part of the user's cost.
const NEVER_REBUILT: [&str; 2] = ["unix.cma", "threads.cma"];

/// The C code that a full build of a dune library has left beside its `.NAME.objs/byte`.
fn built_stubs(plan: &Plan) -> BTreeSet<PathBuf> {
    let stubs = |compiled: &PathBuf| {
        let objects = compiled.ancestors().nth(2)?;
        let name = objects.file_name()?.to_str()?.strip_prefix('.')?.strip_suffix(".objs")?;
        Some(objects.with_file_name(format!("lib{name}_stubs.a"))).filter(|file| file.is_file())
    };
    plan.own.iter().filter_map(stubs).collect()
}

impl Linkage {
    fn new(backend: Backend, plan: &Plan, objects: &Objects) -> Self {
        let load_path = [&objects.runtime].into_iter().chain(&plan.load_path).cloned().collect();
        let arguments = built_stubs(plan).into_iter().map(PathBuf::into_os_string).collect();
        Self { backend, load_path, arguments, objects: Vec::new() }
    }

    fn add(&mut self, compiled: &Path, object: Arc<Object>) {
        self.arguments.push(object.file.clone().into());
        self.objects.push((compiled.to_owned(), object));
    }

    /// An installed library gets probes only if all that is needed of it can be compiled again.
    pub fn counted(plan: &Plan, objects: &Objects, probes: &(dyn Fn(&Path) -> Probes + Sync)) -> Result<Self> {
        let object = |compiled: &Path| objects.object(compiled, Backend::Bytecode, &probes(compiled), &[]);
        let rebuilt = |archive: &Archive, members: &[Member]| {
            let is_wanted = !NEVER_REBUILT.iter().any(|name| archive.file.ends_with(name));
            let files: Vec<_> =
                members.iter().map(|member| member.compiled.clone().filter(|_| is_wanted)).collect::<Option<_>>()?;
            files.into_par_iter().map(|file| Some((object(&file).ok()?, file))).collect::<Option<Vec<_>>>()
        };
        let (mut linkage, runtime) =
            (Self::new(Backend::Bytecode, plan, objects), |name| objects.runtime.join(name).into());
        linkage.arguments.extend(["bounds_probe.cmo", "work.o", "counters.o"].map(runtime));
        for (archive, members) in &plan.archives {
            match rebuilt(archive, members) {
                Some(members) => {
                    linkage.arguments.extend(archive.c_flags.iter().map(OsString::from));
                    members.into_iter().for_each(|(object, file)| linkage.add(&file, object));
                }
                None => linkage.arguments.push(archive.file.clone().into()),
            }
        }
        let own = plan.own.par_iter().map(|file| object(file)).collect::<Vec<_>>();
        for (file, object) in plan.own.iter().zip(own) {
            linkage.add(file, object?);
        }
        linkage.arguments.extend(["bounds_recipe.cmo", "bounds_server.cmo"].map(runtime));
        // The table of primitives is C, which the compiler writes and then compiles with these flags.
        let renamed = wrapped_primitives().flat_map(|name| ["-ccopt".into(), format!("-D{name}=__wrap_{name}").into()]);
        linkage.arguments.extend(renamed);
        Ok(linkage)
    }

    /// Installed libraries are linked as they are.
    pub fn native(plan: &Plan, objects: &Objects) -> Result<Self> {
        let mut linkage = Self::new(Backend::Native, plan, objects);
        let archives = plan.archives.iter().map(|(archive, _)| archive.file.with_extension(Backend::Native.archive()));
        linkage.arguments.extend(archives.filter(|file| !file.ends_with("stdlib.cmxa")).map(OsString::from));
        let plain =
            Probes { build: "plain", counts_ticks: false, wraps_tick: false, is_searched: false, sites: Vec::new() };
        for compiled in &plan.own {
            let earlier: Vec<_> = linkage.objects.iter().map(|(_, object)| &*object.file).collect();
            let object = objects.object(compiled, Backend::Native, &plain, &earlier)?;
            linkage.add(compiled, object);
        }
        let folders = linkage.objects.iter().filter_map(|(_, object)| Some(object.file.parent()?.to_owned()));
        linkage.load_path = folders.chain(linkage.load_path.drain(..)).collect();
        linkage.arguments.extend(["bounds_trial.cmx", "overflow.o"].map(|name| objects.runtime.join(name).into()));
        Ok(linkage)
    }

    /// Returns the executable, which has a directory of its own.
    pub fn link(&self, compiler: &Compiler, main: &str) -> Result<PathBuf> {
        let folder = compiler.scratch.folder()?;
        fs::write(folder.join("bounds_main.ml"), main)?;
        compiler.run(compiler.command(self.backend, &self.load_path).args(["-c", "bounds_main.ml"]), &folder)?;
        let link = |stubs: Option<&str>| {
            let mut command = compiler.command(self.backend, &self.load_path);
            if self.backend == Backend::Bytecode {
                // The standard library is among the objects, and nothing is to run at the exit.
                command.args(["-custom", "-g", "-nopervasives"]);
            }
            let main = Path::new("bounds_main").with_extension(self.backend.object());
            compiler.run(command.args(&self.arguments).args(stubs).arg(main).args(["-o", "program"]), &folder)
        };
        if let Err(error) = link(None) {
            fs::write(folder.join("absent.c"), self.absent_externals(&error.to_string()).ok_or(error)?)?;
            link(Some("absent.c"))?;
        }
        Ok(folder.join("program"))
    }

    /// `@check` compiles no C. Each function that the linker misses is given a body that ends the run.
    fn absent_externals(&self, complaint: &str) -> Option<String> {
        let words: BTreeSet<_> =
            complaint.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_').collect();
        let declared =
            self.objects.iter().flat_map(|(_, object)| &object.rebuilt.externals).filter(|name| !name.is_empty());
        let absent: BTreeSet<_> =
            declared.filter(|name| words.contains(&***name) || words.contains(&*format!("_{name}"))).collect();
        let bodies: String = absent.iter().map(|name| format!("void {name}(void) {{ abort(); }}\n")).collect();
        (!absent.is_empty()).then(|| format!("void abort(void);\n{bodies}"))
    }
}
