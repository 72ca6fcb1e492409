//! Scans each input, or takes its findings from the cache, and merges them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::cache::Kept;
use super::dependencies::{Dependencies, Graph};
use super::roots::{Callees, Root, RootKind, roots};
use super::{Engine, Input, selected};
use crate::frontend::Loaded;
use crate::growth::Scanner;
use crate::ir::{ACCEPT, Attribute, SHORT, Span};
use crate::link::{Linker, Reading, module_name};
use crate::location::Location;
use crate::outcome::growth::{Finding, Idle, Pattern, Reach, Scan, Standing, Unseen};
use crate::outcome::{Metric, Name, Origin, Unknown};
use crate::program::Program;
use crate::specialise::Specialiser;

/// What the roots of one unit lead to, in that unit or in others.
#[derive(Default, Serialize, Deserialize)]
struct UnitScan {
    source: String,
    module: Name,
    owners: BTreeSet<String>,
    findings: Vec<Finding>,
    /// Those that only an internal function reaches, given arguments that its callers may never pass.
    possible: Vec<Finding>,
    /// The unit's acceptances and short values.
    attributes: Vec<Idle>,
    /// The attributes, of any unit, that made a difference.
    used: BTreeSet<Location>,
    /// For each top-level function, the first call that was not followed.
    unknowns: Vec<Option<Unknown>>,
}

/// With what it depends on, if the cache has it.
type Scanned = (UnitScan, Option<Dependencies>);

/// The narrowest acceptance around a span.
fn acceptance(loaded: &Loaded, span: Span) -> Option<&Attribute> {
    let extent = |span| {
        let range = loaded.locations.compiled(span).range;
        ((range.line, range.column), (range.end_line, range.end_column))
    };
    let (start, end) = extent(span);
    let encloses = |attribute: &&Attribute| {
        attribute.call.map(extent) == Some((start, end))
            || attribute.target.map(extent).is_none_or(|(from, to)| from <= start && end <= to)
    };
    let around = loaded.unit.attributes.iter().filter(|attribute| attribute.name == ACCEPT).filter(encloses);
    around.max_by_key(|attribute| attribute.target.map(|target| (extent(target).0, Reverse(extent(target).1))))
}

fn scan_unit(scanner: &mut Scanner, loaded: &Loaded, roots: &[Root]) -> UnitScan {
    let (unit, module) = (&loaded.unit, Name::from(module_name(&loaded.unit.name)));
    let (mut sites, mut unknowns, mut counted) = (BTreeMap::new(), Vec::new(), BTreeSet::new());
    for Root { instance, owner, kind } in roots {
        let reached = scanner.reached(*instance);
        // Other code counts as one more function, but only where it hides something.
        let is_counted = *kind != RootKind::Piece || reached.unknown.is_some() && !counted.contains(owner);
        if is_counted {
            counted.insert(owner);
            unknowns.push(reached.unknown.map(|unknown| (*unknown).clone()));
        }
        let name = Name::from(owner.as_str());
        for site in reached.sites {
            let (is_certain, reaches): &mut (bool, BTreeSet<_>) = sites.entry(site).or_default();
            *is_certain |= *kind != RootKind::Internal;
            reaches.insert(Reach {
                module: module.clone(),
                name: name.clone(),
                is_exported: *kind == RootKind::Exported,
            });
        }
    }

    let marks = unit.attributes.iter().filter(|attribute| [ACCEPT, SHORT].contains(&attribute.name.as_str()));
    let mut scan = UnitScan {
        source: unit.source.clone(),
        module,
        owners: unit
            .functions
            .iter()
            .map(|function| &function.owner)
            .chain(unit.entries.iter().map(|entry| &entry.name))
            .cloned()
            .collect(),
        attributes: marks
            .map(|attribute| Idle { location: loaded.locations.of(attribute.span), attribute: attribute.name.clone() })
            .collect(),
        unknowns,
        ..UnitScan::default()
    };
    for (site, (is_certain, reaches)) in sites {
        let (mut finding, holder, span) = scanner.finding(site);
        if let Some(attribute) = acceptance(holder, span) {
            finding.standing = Standing::Accepted(attribute.payload.clone().unwrap_or_default());
            scan.used.extend(is_certain.then(|| holder.locations.of(attribute.span)));
        }
        if is_certain { &mut scan.findings } else { &mut scan.possible }.push(Finding { reaches, ..finding });
    }
    scan
}

/// Equal for the findings that one edit repairs, such as those in a file that a preprocessor includes twice.
fn cause(finding: &Finding) -> (Location, Pattern, Standing) {
    let inside = finding.related.first().filter(|_| finding.pattern == Pattern::InsideLibrary);
    (inside.map_or(&finding.location, |related| &related.location).clone(), finding.pattern, finding.standing.clone())
}

/// `units` has each unit once for each metric.
fn merge(units: Vec<UnitScan>, metrics: &[Metric], only: &[String]) -> Scan {
    let mut findings: BTreeMap<_, Finding> = BTreeMap::new();
    let mut certain: Vec<_> = units.iter().flat_map(|unit| &unit.findings).collect();
    certain.sort_by_key(|finding| (&finding.location, &finding.source, &finding.function));
    for finding in certain {
        findings.entry(cause(finding)).or_insert_with(|| finding.clone());
    }
    for finding in units.iter().flat_map(|unit| unit.findings.iter().chain(&unit.possible)) {
        findings.entry(cause(finding)).and_modify(|known| {
            known.reaches.extend(finding.reaches.iter().cloned());
            known.passed.extend(finding.passed.iter().cloned());
        });
    }
    let modules: BTreeMap<_, _> = units.iter().map(|unit| (&unit.source, &unit.module)).collect();
    for Finding { reaches, source, function, .. } in findings.values_mut() {
        reaches.retain(|reach| *reach.name != **function || modules.get(source) != Some(&&reach.module));
    }
    let mut findings: Vec<_> = findings.into_values().collect();
    // One walk can lie in several loops, and the worst of them speaks for it.
    let mut walks = BTreeSet::new();
    findings.retain(|finding| finding.pattern.metric() != Metric::Time || walks.insert(finding.location.clone()));
    findings.retain(|finding| {
        selected(only, &finding.function) || finding.reaches.iter().any(|reach| selected(only, &reach.name))
    });
    findings.sort_by_key(|finding| {
        (finding.pattern.level(), Reverse(finding.reaches.iter().filter(|reach| reach.is_exported).count()))
    });

    let used: BTreeSet<_> = units.iter().flat_map(|unit| &unit.used).collect();
    let is_whole = only.is_empty() && metrics == Scan::METRICS;
    let idle = units.iter().flat_map(|unit| &unit.attributes).filter(|idle| is_whole && !used.contains(&idle.location));
    let mut origins: BTreeMap<&Origin, (&Unknown, usize)> = BTreeMap::new();
    // Every metric meets the same calls.
    let counted = &units[..units.len() / metrics.len()];
    for unknown in counted.iter().flat_map(|unit| &unit.unknowns).flatten() {
        origins.entry(&unknown.origin).or_insert((unknown, 0)).1 += 1;
    }
    let mut origins: Vec<_> = origins.into_values().map(|(unknown, count)| (unknown.clone(), count)).collect();
    origins.sort_by_key(|(_, count)| Reverse(*count));
    Scan {
        metrics: metrics.to_vec(),
        measurements: Vec::new(),
        findings,
        idle: idle.cloned().collect::<BTreeSet<_>>().into_iter().collect(),
        unseen: Unseen { functions: counted.iter().map(|unit| unit.unknowns.len()).sum(), origins },
        owners: units.into_iter().map(|unit| (unit.source, unit.owners)).collect(),
    }
}

/// Which code is the project's own decides where a finding is placed.
fn topic(metric: Metric, paths: &BTreeSet<PathBuf>) -> String {
    format!("scan {metric} {:?}", paths.iter().map(|path| path.file_name()).collect::<Vec<_>>())
}

impl Engine {
    /// `only` keeps the findings that these functions hold or reach.
    pub fn scan(&self, metrics: &[Metric], only: &[String]) -> Result<Scan> {
        if metrics.is_empty() {
            return Ok(Scan::default());
        }
        let paths: BTreeSet<_> = self.files.iter().filter_map(|file| fs::canonicalize(&file.path).ok()).collect();
        // The first input's entry holds the merged scan, which is all that a run after no edit needs.
        let whole = self.cache.as_ref().zip(self.files.first()).filter(|_| only.is_empty());
        let inputs: Vec<_> = self.files.iter().map(|file| &file.path).collect();
        let merged_topic = format!("merged scan {metrics:?} {inputs:?}");
        if let Some(kept) = whole.and_then(|(cache, first)| cache.load(&first.path, &merged_topic, &self.loader)) {
            return Ok(kept.value);
        }

        let kept: Vec<_> = metrics.iter().map(|&metric| (metric, self.kept_scans(metric, &paths))).collect();
        // All is read first, so that no job enters rayon again.
        let is_lacking = |at: &usize| kept.iter().any(|(_, scans)| scans[*at].is_none());
        self.read((0..self.files.len()).filter(is_lacking).map(|at| &self.files[at]))?;
        let jobs = kept.into_par_iter().map(|(metric, scans)| self.scan_units(metric, &paths, scans));
        let scans = self.pool.install(|| jobs.collect::<Vec<_>>()).into_iter().collect::<Result<Vec<_>>>()?;
        let (scans, dependencies): (Vec<_>, Vec<_>) = scans.into_iter().flatten().unzip();
        let scan = merge(scans, metrics, only);
        let dependencies =
            dependencies.into_iter().try_fold(Dependencies::default(), |all, own| Some(all.joined(own?)));
        if let Some(((cache, first), dependencies)) = whole.zip(dependencies) {
            cache.write(&first.path, &merged_topic, &Kept { dependencies, value: &scan });
        }
        Ok(scan)
    }

    fn kept_scans(&self, metric: Metric, paths: &BTreeSet<PathBuf>) -> Vec<Option<Scanned>> {
        let topic = topic(metric, paths);
        let load = |file: &Input| {
            let Kept { dependencies, value } = self.cache.as_ref()?.load(&file.path, &topic, &self.loader)?;
            Some((value, Some(dependencies)))
        };
        self.pool.install(|| self.files.par_iter().map(load).collect())
    }

    /// Fills in those that are lacking, which have been read.
    fn scan_units(
        &self,
        metric: Metric,
        paths: &BTreeSet<PathBuf>,
        mut scans: Vec<Option<Scanned>>,
    ) -> Result<Vec<Scanned>> {
        let (lacking, topic): (Vec<_>, _) =
            ((0..scans.len()).filter(|&at| scans[at].is_none()).collect(), topic(metric, paths));
        let units: Vec<_> = lacking.iter().filter_map(|&at| self.files[at].unit.get()).collect();
        let (program, roots) = self.specialise_whole(metric, &units)?;
        let mut scanner = Scanner::new(&program, metric, |loaded| paths.contains(&loaded.path));
        let fresh: Vec<_> =
            units.iter().zip(&roots).map(|(loaded, roots)| scan_unit(&mut scanner, loaded, roots)).collect();
        let short: Vec<_> =
            scanner.short_values_used().map(|(id, span)| program.instances[id].location(span)).collect();

        let mut graph = Graph::new(&self.loader);
        for ((at, loaded), mut scan) in lacking.into_iter().zip(units).zip(fresh) {
            scan.used.extend(short.iter().cloned());
            let kept = Kept { dependencies: Dependencies::default(), value: &scan };
            let dependencies = self.cache.as_ref().and_then(|cache| cache.store(loaded, &topic, kept, &mut graph));
            scans[at] = Some((scan, dependencies));
        }
        Ok(scans.into_iter().flatten().collect())
    }

    fn specialise_whole(&self, metric: Metric, units: &[&Arc<Loaded>]) -> Result<(Program, Vec<Vec<Root>>)> {
        // What a loop builds is often in a `ref`, a table or a buffer.
        let reading = Reading {
            follows_state: metric == Metric::Time,
            models_libraries: true,
            folds_trees: true,
            proves: false,
            ..Reading::PLAIN
        };
        let mut specialiser = Specialiser::new(Linker::reading(&self.loader, reading), &self.declarations, metric);
        let (mut all, mut callees) = (Vec::new(), Callees::default());
        for loaded in units {
            let interface = self.loader.interface(loaded)?;
            all.push(roots(&mut specialiser, loaded, interface.as_ref().map(|beside| &beside.interface), &mut callees));
        }
        Ok((specialiser.finish(), all))
    }
}
