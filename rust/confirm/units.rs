//! Finds the units that a program must link, and their order.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;

use super::compiler::Compiler;
use crate::frontend::{Loader, has_extension, standard_library, unit_files, unit_name};
use crate::memo::Memo;

/// An installed library.
pub struct Archive {
    /// The `.cma` file.
    pub file: PathBuf,
    /// In the order of linking, each with the units that it imports.
    members: Vec<(String, Vec<String>)>,
    /// What linking its members one by one needs besides.
    pub c_flags: Vec<String>,
}

/// A unit with its `.cmt` file, unless it is installed without one.
#[derive(Clone)]
pub struct Member {
    pub name: String,
    pub compiled: Option<PathBuf>,
    /// Whether it is in one of the libraries that come with the compiler.
    pub is_compilers: bool,
}

#[derive(Default)]
pub struct Plan {
    /// Each after those that it uses, with the members that are needed.
    pub archives: Vec<(Arc<Archive>, Vec<Member>)>,
    /// The `.cmt` files of the units that are in no archive, each after those that it uses.
    pub own: Vec<PathBuf>,
    pub load_path: Vec<PathBuf>,
}

pub struct Catalogue<'a> {
    loader: &'a Loader,
    compiler: &'a Compiler,
    archives: Memo<PathBuf, Vec<Arc<Archive>>>,
}

impl Archive {
    /// From what `ocamlobjinfo` prints.
    fn parse(file: PathBuf, listing: &str) -> Self {
        let (mut archive, mut heading) = (Self { file, members: Vec::new(), c_flags: Vec::new() }, "");
        for line in listing.lines() {
            let flagged = |flag: &'static str, prefix| {
                let words = line.strip_prefix(prefix).unwrap_or_default().split_whitespace();
                words.flat_map(move |word| [flag.to_owned(), word.to_owned()])
            };
            archive
                .c_flags
                .extend(flagged("-cclib", "Extra C object files:").chain(flagged("-ccopt", "Extra C options:")));
            if let Some(name) = line.strip_prefix("Unit name: ") {
                archive.members.push((name.to_owned(), Vec::new()));
            } else if !line.starts_with('\t') {
                heading = line;
            } else if let ([digest, name], Some((_, imports))) =
                (&line.split_whitespace().collect::<Vec<_>>()[..], archive.members.last_mut())
                // An alias has dashes for a digest.
                && heading == "Interfaces imported:"
                && !digest.starts_with('-')
            {
                imports.push((*name).to_owned());
            }
        }
        archive
    }

    fn is_compilers(&self) -> bool {
        let files =
            ["stdlib", "unix", "str", "unix/unix", "str/str", "threads/threads", "runtime_events/runtime_events"];
        files.iter().any(|file| {
            standard_library().join(format!("{file}.cma")).canonicalize().is_ok_and(|file| file == self.file)
        })
    }

    fn imports(&self, unit: &str) -> Option<&[String]> {
        self.members.iter().find(|(name, _)| name == unit).map(|(_, imports)| &imports[..])
    }
}

fn existing(directory: &Path, unit: &str, extension: &str) -> Option<PathBuf> {
    unit_files(directory, unit, extension).into_iter().find(|file| file.is_file())
}

impl<'a> Catalogue<'a> {
    pub fn new(loader: &'a Loader, compiler: &'a Compiler) -> Self {
        Self { loader, compiler, archives: Memo::default() }
    }

    /// Only those that native code can link too.
    fn archives_in(&self, directory: &Path) -> Result<Vec<Arc<Archive>>> {
        self.archives.get(directory.to_owned(), || {
            let files = fs::read_dir(directory)?.filter_map(|entry| Some(entry.ok()?.path()));
            let files: BTreeSet<_> =
                files.filter(|file| has_extension(file, "cma") && file.with_extension("cmxa").is_file()).collect();
            let read = |file: PathBuf| {
                let listing = self
                    .compiler
                    .run(self.compiler.tool("ocamlobjinfo").arg(&file), &self.compiler.scratch.folder()?)?;
                Ok(Arc::new(Archive::parse(file, &listing)))
            };
            files.into_iter().map(read).collect()
        })
    }

    /// `bundled` are the units of the compiler's own libraries that the program uses besides.
    pub fn plan(&self, compiled: &Path, bundled: &[&str]) -> Result<Plan> {
        let mut search = Search { catalogue: self, plan: Plan::default(), seen: BTreeSet::new(), uses: Vec::new() };
        search.plan.load_path = self.loader.surroundings(compiled)?.load_path;
        let (own_path, standard) =
            (search.plan.load_path.clone(), self.loader.installed_load_path(&standard_library()));
        search.add(&unit_name(compiled), &own_path, None)?;
        bundled.iter().try_for_each(|unit| search.add(unit, &standard, None))?;
        Ok(search.finish())
    }
}

struct Search<'a> {
    catalogue: &'a Catalogue<'a>,
    plan: Plan,
    seen: BTreeSet<(PathBuf, String)>,
    /// Which archive uses which, by their positions in the plan.
    uses: Vec<(usize, usize)>,
}

impl Search<'_> {
    /// A unit that has only an interface needs no linking.
    fn add(&mut self, unit: &str, load_path: &[PathBuf], user: Option<usize>) -> Result<()> {
        let Some(directory) = load_path.iter().find(|directory| existing(directory, unit, "cmi").is_some()) else {
            return Ok(());
        };
        let directory = fs::canonicalize(directory)?;
        let (is_new, compiled) =
            (self.seen.insert((directory.clone(), unit.to_owned())), existing(&directory, unit, "cmt"));
        if !self.plan.load_path.contains(&directory) {
            self.plan.load_path.push(directory.clone());
        }
        let archives = self.catalogue.archives_in(&directory)?;
        if let Some((archive, imports)) = archives.iter().find_map(|archive| Some((archive, archive.imports(unit)?))) {
            let position =
                self.plan.archives.iter().position(|(known, _)| known.file == archive.file).unwrap_or_else(|| {
                    self.plan.archives.push((archive.clone(), Vec::new()));
                    self.plan.archives.len() - 1
                });
            self.uses.extend(user.map(|user| (user, position)));
            if is_new {
                self.plan.archives[position].1.push(Member {
                    name: unit.to_owned(),
                    compiled,
                    is_compilers: archive.is_compilers(),
                });
                let load_path = [self.catalogue.loader.installed_load_path(&directory), load_path.to_vec()].concat();
                imports.iter().try_for_each(|import| self.add(import, &load_path, Some(position)))?;
            }
        } else if let Some(compiled) = compiled.filter(|_| is_new) {
            let surroundings = self.catalogue.loader.surroundings(&compiled)?;
            surroundings.imports.iter().try_for_each(|import| self.add(import, &surroundings.load_path, None))?;
            self.plan.own.push(compiled);
        }
        Ok(())
    }

    fn place(&self, archive: usize, started: &mut BTreeSet<usize>, order: &mut Vec<usize>) {
        if started.insert(archive) {
            self.uses
                .iter()
                .filter(|(user, _)| *user == archive)
                .for_each(|(_, used)| self.place(*used, started, order));
            order.push(archive);
        }
    }

    fn finish(self) -> Plan {
        let (mut started, mut order) = (BTreeSet::new(), Vec::new());
        (0..self.plan.archives.len()).for_each(|archive| self.place(archive, &mut started, &mut order));
        let archives = order.into_iter().map(|position| {
            let (archive, mut needed) = self.plan.archives[position].clone();
            needed.sort_by_key(|member| archive.members.iter().position(|(name, _)| *name == member.name));
            (archive, needed)
        });
        Plan { archives: archives.collect(), ..self.plan }
    }
}

impl Plan {
    pub fn members(&self) -> impl Iterator<Item = Member> {
        let own = self.own.iter().map(|file| Member {
            name: unit_name(file),
            compiled: Some(file.clone()),
            is_compilers: false,
        });
        self.archives.iter().flat_map(|(_, members)| members.iter().cloned()).chain(own)
    }
}
