//! The summaries that speak of a function's result: its sizes, and the net cost of getting it.
//!
//! A caller can do without any of them. It then has no way to meet a demand on the result, or pays the peak in place of
//! the net cost. A relaxed program has none of its own, and uses those of the strict program.

use std::rc::Rc;
use std::sync::Arc;

use super::{Lemmas, MeasureRequest, Summary, SumsRequest, project_takes};
use crate::analysis::algebra::{Atom, Term};
use crate::analysis::demand::{Discovery, Purpose};
use crate::analysis::rules::{Goal, Pass};
use crate::analysis::{Job, Mode, Stop};
use crate::measure::Measure;
use crate::program::InstanceId;
use crate::rational::Rational;
use crate::solver::{Expression, System};

/// How much smaller than its arguments a lemma may show a result to be. Accessors take off a level or a few; any floor
/// is sound.
const MOST_SHRINKAGE: i64 = 8;

/// Keeps a free constant from falling without end, as it could for a function that never returns.
fn bound_constant_below(system: &mut System, takes: &[Term]) {
    for constant in takes.iter().filter(|term| term.monomial.is_one()) {
        system.require(constant.coefficient.minus(&Expression::constant((-MOST_SHRINKAGE).into())));
    }
}

/// A summary that is past a limit, or that rests on a callee with no bound, is done without.
fn optional<T>(summary: Result<Option<T>, Stop>) -> Result<Option<T>, Stop> {
    match summary {
        Err(Stop::Limit(_) | Stop::Failed(_)) => Ok(None),
        Err(Stop::Timeout | Stop::Unproved(_)) | Ok(_) => summary,
    }
}

impl Job<'_> {
    fn for_sums(&self, callee: InstanceId, degree: u32) -> Purpose {
        Purpose {
            cost: None,
            degree,
            logs: 0,
            largest: false,
            shrinks: self.group_of(callee).recursive,
            divides: false,
            is_wide: false,
        }
    }

    /// The measures of the arguments that a sum measure of the result can depend on.
    pub fn sources(&mut self, callee: InstanceId, measure: &Measure, degree: u32) -> Result<Arc<[Atom]>, Stop> {
        if let Some(sizing) = self.sizing() {
            return self.asking(sizing, |job| job.sources(callee, measure, degree));
        }
        self.analysis.summaries.sources.get(MeasureRequest { callee, measure: measure.clone(), degree }, || {
            if self.is_too_large(self.group_of(callee)) {
                return Ok(Arc::default());
            }
            let discovery = self.discover(&[callee], std::slice::from_ref(measure), self.for_sums(callee, degree))?;
            Ok(discovery.takes(callee).into())
        })
    }

    /// Bounds sum measures of the result by the arguments, at no cost.
    pub fn size(
        &mut self,
        callee: InstanceId,
        measures: &[Measure],
        degree: u32,
        signed: bool,
    ) -> Result<Arc<Summary>, Stop> {
        if let Some(sizing) = self.sizing() {
            return self.asking(sizing, |job| job.size(callee, measures, degree, signed));
        }
        self.analysis.summaries.sizes.get(SumsRequest { callee, measures: measures.to_vec(), degree, signed }, || {
            let summary = self.summarise(callee, measures, Goal::Size { signed }, self.for_sums(callee, degree));
            Ok(Arc::new(optional(summary)?.unwrap_or_else(Summary::of_no_sizes)))
        })
    }

    /// Bounds the net cost, with potential left on these measures of the result.
    pub fn net(
        &mut self,
        callee: InstanceId,
        measures: &[Measure],
        degree: u32,
        mode: Mode,
    ) -> Result<Option<Arc<Summary>>, Stop> {
        if let Some((relaxation, sizing)) = self.relaxation().zip(self.sizing()) {
            if !self.has_strict_peak(relaxation, callee)? {
                return Ok(None);
            }
            return self.asking(sizing, |job| job.net(callee, measures, degree, mode));
        }
        let request = SumsRequest { callee, measures: measures.to_vec(), degree, signed: mode == Mode::Signed };
        self.analysis.summaries.nets.get(request, || {
            let Some(logs) = optional(self.log_power(self.group_of(callee), mode).map(Some))? else { return Ok(None) };
            let divides = self.divides(self.group_of(callee))?;
            let purpose = Purpose { cost: Some(mode), logs, divides, ..self.for_sums(callee, degree) };
            Ok(optional(self.summarise(callee, measures, Goal::net(mode), purpose))?.map(Arc::new))
        })
    }

    fn summarise(
        &mut self,
        callee: InstanceId,
        measures: &[Measure],
        goal: Goal,
        purpose: Purpose,
    ) -> Result<Option<Summary>, Stop> {
        if self.is_too_large(self.group_of(callee)) {
            return Ok(None);
        }
        let discovery = self.discover(&[callee], measures, purpose)?;
        let mut pass = Pass::new(self, discovery, goal);
        if purpose.degree > 1 {
            pass.speculate();
        }
        let hypothesis = pass.hypothesis(callee, None)?;
        pass.run()?;
        pass.into_summary(&hypothesis, measures)
    }

    /// Linear bounds on one sum measure of the result, if the best has whole coefficients. A power of any other would
    /// be rounded up.
    pub fn linear_size(&mut self, callee: InstanceId, measure: &Measure) -> Result<Option<Arc<Lemmas>>, Stop> {
        if let Some(sizing) = self.sizing() {
            return self.asking(sizing, |job| job.linear_size(callee, measure));
        }
        self.analysis.summaries.linear_sizes.get(MeasureRequest { callee, measure: measure.clone(), degree: 1 }, || {
            let summary = self.size(callee, std::slice::from_ref(measure), 1, false)?;
            let [given] = &summary.gives[..] else { return Ok(None) };
            let mut system = summary.system.clone();
            system.require(given.coefficient.minus(&Expression::constant(Rational::ONE)));
            bound_constant_below(&mut system, &summary.takes);

            let is_whole = |lemmas: &Lemmas| lemmas.best().terms().all(|(_, value)| value.to_integer().is_some());
            Ok(self.lemmas(&system, &summary.atoms, &summary.takes)?.filter(is_whole).map(Arc::new))
        })
    }

    /// The one best linear bound on a max measure of the result, such as
    /// `depth(bal l v r) ≤ 2 + max(depth l, depth r)`.
    pub fn largest(&mut self, callee: InstanceId, measure: &Measure) -> Result<Option<Arc<Lemmas>>, Stop> {
        if let Some(sizing) = self.sizing() {
            return self.asking(sizing, |job| job.largest(callee, measure));
        }
        self.analysis.summaries.maxima.get(MeasureRequest { callee, measure: measure.clone(), degree: 1 }, || {
            if self.is_too_large(self.group_of(callee)) {
                return Ok(None);
            }
            let purpose = Purpose { largest: true, ..self.for_sums(callee, 1) };
            let discovery = self.discover(&[callee], std::slice::from_ref(measure), purpose)?;
            let has_only_maxima = |lemma: &Lemmas| lemma.atoms.iter().all(Atom::is_max);

            let mut best = optional(self.max_lemma(callee, measure, &discovery, false))?;
            // A hypothesis is paid for even where its coefficient ends up 0. Fewer measures make fewer such mentions.
            if purpose.shrinks && discovery.members_reached() > 1 && !best.as_ref().is_some_and(has_only_maxima) {
                let retried = optional(self.max_lemma(callee, measure, &discovery, true))?;
                if best.is_none() || retried.as_ref().is_some_and(has_only_maxima) {
                    best = retried;
                }
            }
            Ok(best.map(Arc::new))
        })
    }

    fn max_lemma(
        &mut self,
        callee: InstanceId,
        measure: &Measure,
        discovery: &Rc<Discovery>,
        joint_only: bool,
    ) -> Result<Option<Lemmas>, Stop> {
        let mut pass = Pass::new(self, discovery.clone(), Goal::Largest { joint_only });
        let hypothesis = pass.hypothesis(callee, Some(measure))?;
        pass.run()?;
        let Pass { mut system, atoms, .. } = pass;

        bound_constant_below(&mut system, &hypothesis.takes);
        let Some(projected) = project_takes(&system, &[&hypothesis.takes]) else { return Ok(None) };
        let lemma = self.best_lemma(&projected.system, &atoms, &projected.takes[0])?;
        Ok(lemma.map(|lemma| Lemmas::new(&atoms, &lemma, &[])))
    }
}
