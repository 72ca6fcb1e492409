//! Bounds functions: one job for each, or its result from the cache.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, anyhow};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::cache::{Cache, Kept};
use super::dependencies::{Dependencies, Graph};
use super::{Engine, Options, Progress};
use crate::frontend::Loaded;
use crate::ir::{Entry, Role};
use crate::outcome::{FunctionReport, Limit, Origin, Partial, Report};
use crate::solver::Oracle;

/// A function to analyse: a unit, and a position among its entries.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub loaded: &'a Arc<Loaded>,
    pub position: usize,
}

impl PartialEq for Subject<'_> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(self.loaded, other.loaded) && self.position == other.position
    }
}

impl<'a> Subject<'a> {
    pub fn entry(self) -> &'a Entry {
        &self.loaded.unit.entries[self.position]
    }

    /// Whether its name means it from outside the unit, were there no interface.
    pub fn is_exported(self) -> bool {
        self.loaded.unit.exported_entry(&self.entry().name) == Some(self.position)
    }
}

/// Whether `--only` selects the function: by its whole name, or by a suffix after a dot.
pub fn selects(pattern: &str, name: &str) -> bool {
    name.strip_suffix(pattern).is_some_and(|prefix| prefix.is_empty() || prefix.ends_with('.'))
}

pub fn selected(only: &[String], name: &str) -> bool {
    only.is_empty() || only.iter().any(|pattern| selects(pattern, name))
}

/// One entry of a unit in the cache, with its report if that has been asked for.
#[derive(Serialize, Deserialize)]
struct Known(String, bool, Option<FunctionReport>);

/// Chooses entries by their input's position, their own, their name, and whether reports list them.
type Wanted<'a> = &'a dyn Fn(usize, usize, &str, bool) -> bool;

/// Another run may have more time to spare.
fn timed_out(report: &FunctionReport) -> bool {
    report.outcome.unknown().is_some_and(|unknown| matches!(unknown.origin, Origin::Limit(Limit::Time(_))))
        || report.partial.as_ref().is_some_and(Partial::timed_out)
}

impl Engine {
    /// The functions that a report lists.
    pub fn subjects(&self, only: &[String]) -> Result<Vec<Subject<'_>>> {
        let units = self.read(&self.files)?.into_iter();
        let all =
            units.flat_map(|loaded| (0..loaded.unit.entries.len()).map(move |position| Subject { loaded, position }));
        Ok(all
            .filter(|subject| subject.entry().role == Role::Listed && selected(only, &subject.entry().name))
            .collect())
    }

    fn reports(
        &self,
        options: &Options,
        subjects: &[Subject],
        oracle: &Oracle,
        progress: Progress,
    ) -> Result<Vec<FunctionReport>> {
        let results = self.run(options, subjects, oracle, progress).into_iter();
        results.collect::<Result<_, _>>().map_err(|fault| anyhow!("internal error: {fault:?}"))
    }

    /// Never uses the cache, so that the oracle sees every question.
    pub fn report(&self, options: &Options, oracle: &Oracle, progress: Progress) -> Result<Report> {
        let functions = self.reports(options, &self.subjects(&options.only)?, oracle, progress)?;
        Ok(Report { metric: options.metric, functions: self.with_own_lines(functions, options.only.is_empty()) })
    }

    pub fn analyze(&self, options: &Options, progress: Progress) -> Result<Report> {
        let Some(cache) = &self.cache else { return self.report(options, &Oracle::Solve(options.solver), progress) };
        let wanted = |_, _, name: &str, is_listed| is_listed && selected(&options.only, name);
        let functions = self.through_cache(cache, options, (0..self.files.len()).collect(), &wanted, progress)?;
        Ok(Report { metric: options.metric, functions: self.with_own_lines(functions, options.only.is_empty()) })
    }

    /// The reports of these functions of the inputs, which must be distinct and in the inputs' order.
    pub fn analyze_subjects(
        &self,
        options: &Options,
        subjects: &[Subject],
        progress: Progress,
    ) -> Result<Vec<FunctionReport>> {
        let Some(cache) = &self.cache else {
            let functions = self.reports(options, subjects, &Oracle::Solve(options.solver), progress)?;
            return Ok(self.with_own_lines(functions, false));
        };
        let file_of = |subject: &Subject| {
            self.files.iter().position(|file| file.unit.get().is_some_and(|unit| Arc::ptr_eq(unit, subject.loaded)))
        };
        let chosen: BTreeSet<_> =
            subjects.iter().filter_map(|subject| Some((file_of(subject)?, subject.position))).collect();
        let files: BTreeSet<_> = chosen.iter().map(|(file, _)| *file).collect();
        let wanted = |file, position, _: &str, _| chosen.contains(&(file, position));
        let functions = self.through_cache(cache, options, files.into_iter().collect(), &wanted, progress)?;
        Ok(self.with_own_lines(functions, false))
    }

    fn through_cache(
        &self,
        cache: &Cache,
        options: &Options,
        files: Vec<usize>,
        wanted: Wanted,
        progress: Progress,
    ) -> Result<Vec<FunctionReport>> {
        let topic = options.topic();
        let paths: Vec<&PathBuf> = files.iter().map(|&file| &self.files[file].path).collect();
        let stored = paths.par_iter().map(|path| cache.load::<Vec<Known>>(path, &topic, &self.loader));
        let mut kept: Vec<_> = self.pool.install(|| stored.collect());
        let lacking = |at: usize, entries: &[Known]| -> Vec<usize> {
            let lacks = |(position, Known(name, is_listed, report)): &(usize, &Known)| {
                report.is_none() && wanted(files[at], *position, name, *is_listed)
            };
            entries.iter().enumerate().filter(lacks).map(|(position, _)| position).collect()
        };
        let is_incomplete = |at: &usize| kept[*at].as_ref().is_none_or(|kept| !lacking(*at, &kept.value).is_empty());
        let incomplete: Vec<_> = (0..files.len()).filter(is_incomplete).collect();
        let units = self.read(incomplete.iter().map(|&at| &self.files[files[at]]))?;

        let (mut subjects, mut owners) = (Vec::new(), Vec::new());
        for (&at, &loaded) in incomplete.iter().zip(&units) {
            let unknown = |entry: &Entry| Known(entry.name.clone(), entry.role == Role::Listed, None);
            let fresh = || Kept {
                dependencies: Dependencies::default(),
                value: loaded.unit.entries.iter().map(unknown).collect(),
            };
            for position in lacking(at, &kept[at].get_or_insert_with(fresh).value) {
                subjects.push(Subject { loaded, position });
                owners.push(at);
            }
        }
        let mut kept: Vec<_> = kept.into_iter().flatten().collect();
        let reports = self.reports(options, &subjects, &Oracle::Solve(options.solver), progress)?;
        for ((at, subject), report) in owners.into_iter().zip(&subjects).zip(reports) {
            let Known(_, _, slot) = &mut kept[at].value[subject.position];
            *slot = Some(report);
        }

        let mut graph = Graph::new(&self.loader);
        for (&at, loaded) in incomplete.iter().zip(units) {
            let lasting = |Known(name, is_listed, report): &Known| {
                Known(
                    name.clone(),
                    *is_listed,
                    report.clone().filter(|report| !timed_out(report) && !report.reads_stores),
                )
            };
            let value: Vec<_> = kept[at].value.iter().map(lasting).collect();
            cache.store(loaded, &topic, Kept { dependencies: kept[at].dependencies.clone(), value }, &mut graph);
        }
        let entries = kept
            .into_iter()
            .zip(&files)
            .flat_map(|(kept, &file)| kept.value.into_iter().enumerate().map(move |entry| (file, entry)));
        let chosen =
            entries.filter(|(file, (position, Known(name, is_listed, _)))| wanted(*file, *position, name, *is_listed));
        Ok(chosen.filter_map(|(_, (_, Known(_, _, report)))| report).collect())
    }
}
