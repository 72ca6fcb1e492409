//! The high-water mark of each member of a group, at the lowest degree that has one.

use std::sync::Arc;
use std::time::Instant;

use super::groups::GroupId;
use super::needs::Purpose;
use super::pass::{Goal, MOST_SPECULATIVE_ROWS, Pass};
use super::polynomial::{Atom, Polynomial};
use super::summary::{Summary, project_onto};
use super::{Job, Mode, Outcome, Stop};
use crate::rational::Rational;
use crate::report::{Metric, Reason, ReasonKind};
use crate::solver::Role;
use crate::specialise::{InstanceId, Operation};

/// A larger group is solved once, for the sum of its members' bounds.
const MOST_SOLVED_APART: usize = 6;

/// The degree is raised only for a pass of at most this many rows, which then grows several times over.
const MOST_ROWS_TO_RAISE: usize = 2500;

/// Stands for the size of a pass that no degree can help.
const NOTHING_TO_MEASURE: usize = usize::MAX;

/// The budget for a second try at a pass that grew too large.
const FEW_WORLDVIEWS: usize = 6;

pub struct Peak {
    /// The best comes first.
    pub lemmas: Vec<Polynomial>,
    pub mix: Arc<Summary>,
    /// That of the best lemma.
    pub degree: u32,
    /// The degree of the pass that found them.
    pub searched: u32,
}

/// In the order of the members.
pub type GroupPeak = Result<Vec<Arc<Peak>>, Arc<Reason>>;

enum Attempt {
    Found(Vec<Arc<Peak>>),
    /// With the unknown size that may be to blame, the result that may be, and the size of the pass.
    Infeasible(Option<Arc<Reason>>, Option<Arc<Reason>>, usize),
}

impl Job<'_> {
    /// How the metric's costs combine for a function.
    pub fn mode_of(&self, id: InstanceId) -> Mode {
        match self.analysis.settings.metric {
            Metric::Stack | Metric::StackNaive => Mode::Transient,
            _ if self.analysis.groups.all[self.analysis.groups.of[id]].signed => Mode::Signed,
            _ => Mode::Monotone,
        }
    }

    pub fn peak_of(&mut self, id: InstanceId, mode: Mode) -> Outcome<Result<Arc<Peak>, Arc<Reason>>> {
        let (group, mode) = (self.analysis.groups.of[id], if mode == Mode::Signed { self.mode_of(id) } else { mode });
        let peaks = self.analysis.peaks.get((group, mode), || {
            let started = Instant::now();
            match self.group_peak(group, mode) {
                Err(Stop::Failed(reason)) => Ok(Arc::new(Err(reason))),
                // A group that used most of one function's time is not tried again for the next.
                Err(Stop::Timeout) if started.elapsed() > self.analysis.settings.timeout / 2 => {
                    Ok(Arc::new(Err(self.timeout(id))))
                }
                other => other.map(Arc::new),
            }
        })?;
        let at = self.analysis.groups.position[id];
        Ok(peaks.as_ref().as_ref().map(|peaks| peaks[at].clone()).map_err(Arc::clone))
    }

    pub fn timeout(&self, id: InstanceId) -> Arc<Reason> {
        let seconds = self.analysis.settings.timeout.as_secs_f64();
        self.limit(id, format!("takes more than {seconds} s to analyse; raise --timeout"))
    }

    pub fn limit(&self, id: InstanceId, message: String) -> Arc<Reason> {
        let instance = self.instance(id);
        Arc::new(Reason { kind: ReasonKind::Limit, message, location: instance.location(instance.span) })
    }

    /// What a pass for the group's peak must work with, and the highest degree among its callees.
    pub fn purpose(&mut self, id: GroupId, mode: Mode) -> Outcome<(Purpose, u32)> {
        let group = &self.analysis.groups.all[id];
        let (mut degree, mut callees_spend) = (0, false);
        for &callee in &group.callees {
            let peak = self.peak_of(callee, mode)?.map_err(Stop::Failed)?;
            degree = degree.max(peak.degree);
            callees_spend |= !peak.lemmas[0].0.is_empty();
        }
        let grows = match mode {
            Mode::Transient => group.recursion_is_charged || degree > 0 || self.charges_by_size(id),
            _ => group.charges || callees_spend,
        };
        let purpose = Purpose {
            cost: Some(mode),
            degree: degree.max(1),
            largest: mode == Mode::Transient,
            shrinks: group.recursive && grows,
        };
        Ok((purpose, degree))
    }

    fn charges_by_size(&self, id: GroupId) -> bool {
        let bodies = self.analysis.groups.all[id].members.iter().map(|&member| &self.instance(member).body.block);
        bodies.flat_map(|block| block.all_statements()).any(|statement| match &statement.operation {
            Operation::Charge(amount) => amount.iter().any(|term| !term.1.is_empty()),
            Operation::Callback { .. } => true,
            _ => false,
        })
    }

    /// Most functions have a stack bound that needs no LP: their recursion is by tail calls, and all else is constant.
    fn constant_stack(&mut self, id: GroupId) -> Outcome<Rational> {
        let mut most = Rational::ZERO;
        for &member in &self.analysis.groups.all[id].members {
            for statement in self.instance(member).body.block.all_statements() {
                let frames = match &statement.operation {
                    Operation::Charge(amount) => amount.iter().map(|term| term.0.clone()).sum(),
                    Operation::Call(call) if !call.free && self.analysis.groups.of[call.callee] != id => {
                        let peak = self.peak_of(call.callee, Mode::Transient)?.map_err(Stop::Failed)?;
                        peak.lemmas[0].0.values().cloned().sum::<Rational>() + i64::from(call.charged).into()
                    }
                    _ => continue,
                };
                most = most.max(frames);
            }
        }
        Ok(most)
    }

    fn group_peak(&mut self, id: GroupId, mode: Mode) -> Outcome<GroupPeak> {
        let group = &self.analysis.groups.all[id];
        if let Some(reason) = &group.blocked {
            return Ok(Err(reason.clone()));
        }
        let (mut purpose, callee_degree) = self.purpose(id, mode)?;
        if mode == Mode::Transient && callee_degree == 0 && !group.recursion_is_charged && !self.charges_by_size(id) {
            let peak = Peak::new(&[], vec![Polynomial::constant(self.constant_stack(id)?)], 1);
            return Ok(Ok(vec![peak; group.members.len()]));
        }
        let (first, mut last) = (purpose.degree, self.analysis.settings.degree);
        let (mut blame, mut suspect, mut tried) = (None, None, 0);
        while purpose.degree <= last {
            let (speculative, budget) = (purpose.degree > first, self.analysis.settings.worldviews);
            let attempt = match self.attempt(id, purpose, speculative, budget) {
                Err(Stop::Limit(_)) if !speculative && budget > FEW_WORLDVIEWS => {
                    self.attempt(id, purpose, false, FEW_WORLDVIEWS)
                }
                other => other,
            };
            match attempt {
                Ok(Attempt::Found(peaks)) => return Ok(Ok(peaks)),
                Ok(Attempt::Infeasible(unknown, unbounded, rows)) => {
                    (blame, suspect, tried) = (blame.or(unknown), unbounded, purpose.degree);
                    // A higher degree does not make an unknown size known, though the blame can be misplaced.
                    if blame.is_some() {
                        last = last.min(first + 1);
                    }
                    if rows == NOTHING_TO_MEASURE {
                        tried = last;
                        blame = self.unknown_argument(id).or(blame);
                    }
                    // A stack is rarely deeper than quadratic.
                    let unlikely = blame.is_some() || (mode == Mode::Transient && purpose.degree > 1);
                    if rows > MOST_ROWS_TO_RAISE / if unlikely { 10 } else { 1 } {
                        break;
                    }
                }
                Err(Stop::Limit(message)) if tried == 0 => return Ok(Err(self.limit(group.members[0], message))),
                Err(Stop::Limit(_)) => break,
                Err(other) => return Err(other),
            }
            purpose.degree += 1;
        }
        Ok(Err(blame.or(suspect).unwrap_or_else(|| self.no_polynomial(id, if tried == 0 { last } else { tried }))))
    }

    fn attempt(&mut self, id: GroupId, purpose: Purpose, speculative: bool, worldviews: usize) -> Outcome<Attempt> {
        let members = &self.analysis.groups.all[id].members;
        let discovery = self.discover(members, &[], purpose)?;
        let goal = Goal::Peak(purpose.cost.unwrap_or(Mode::Monotone));
        let mut pass = Pass::new(self, &discovery, id, goal, purpose.degree);
        pass.worldviews = worldviews;
        if speculative {
            pass.most_rows = MOST_SPECULATIVE_ROWS;
        }
        let hypotheses = members.iter().map(|&member| pass.hypothesis(member, None)).collect::<Outcome<Vec<_>>>()?;
        pass.run()?;
        let Pass { system, atoms, blame, suspect, .. } = pass;

        let endless =
            purpose.shrinks && !discovery.may_shrink() && (purpose.largest || self.unknown_argument(id).is_some());
        let hopeless = endless || hypotheses.iter().all(|own| own.takes.len() == 1);
        let size = if hopeless { NOTHING_TO_MEASURE } else { system.rows.len() };
        let infeasible = Ok(Attempt::Infeasible(blame, suspect, size));
        let kept: Vec<_> = hypotheses.iter().map(|own| (&own.takes, Role::Minimised)).collect();
        let Some(own) = project_onto(&system, &kept, &[0]) else { return infeasible };
        let mut lemmas = Vec::new();
        if members.len() > MOST_SOLVED_APART {
            let Some(best) = self.best(&own.system, &atoms.all, &own.annotations, |_| false)? else {
                return infeasible;
            };
            lemmas.extend(best.into_iter().map(|lemma| vec![lemma]));
        }
        for takes in own.annotations.iter().skip(lemmas.len()) {
            lemmas.push(self.lemmas(&own.system, &atoms.all, takes)?);
            if lemmas.last().is_some_and(Vec::is_empty) {
                return infeasible;
            }
        }
        Ok(Attempt::Found(lemmas.into_iter().map(|own| Peak::new(&atoms.all, own, purpose.degree)).collect()))
    }

    /// The reason, if the group calls itself on a value whose size is not known.
    fn unknown_argument(&self, id: GroupId) -> Option<Arc<Reason>> {
        let groups = &self.analysis.groups;
        groups.all[id].members.iter().map(|&member| self.instance(member)).find_map(|instance| {
            let calls = instance.body.block.calls().filter(|(_, call)| groups.of[call.callee] == id);
            let (what, span) = calls.flat_map(|(_, call)| &call.arguments).find_map(|&argument| {
                instance.unknown(instance.body.whole(argument).0).filter(|(what, _)| what.contains("mutable"))
            })?;
            let message = format!("grows with {what}");
            Some(Arc::new(Reason { kind: ReasonKind::UnknownSize, message, location: instance.location(span) }))
        })
    }

    fn no_polynomial(&self, id: GroupId, degree: u32) -> Arc<Reason> {
        let (groups, members) = (&self.analysis.groups, &self.analysis.groups.all[id].members);
        let calls =
            members.iter().flat_map(|&member| self.instance(member).body.block.calls().map(move |call| (member, call)));
        // The user's own call says more than one inside a library function that it is passed to.
        let is_library = |member: InstanceId| self.instance(member).name.starts_with("Stdlib.");
        let inner = calls.filter(|(_, (_, call))| groups.of[call.callee] == id);
        let culprit =
            inner.min_by_key(|(member, (statement, call))| (is_library(*member), !call.charged, statement.span));
        let instance = self.instance(culprit.map_or(members[0], |own| own.0));
        let name = instance.name.split_once('.').map_or(&*instance.name, |own| own.1);
        let shrinking = format!("nothing was found that shrinks enough for a bound of degree {degree} or less");
        let (message, span) = match culprit {
            Some((_, (_, call))) if self.instance(call.callee).is_loop => {
                (format!("runs the loop `{name}`, where {shrinking}"), instance.span)
            }
            Some((_, (statement, _))) => (format!("recurses in `{name}`, where {shrinking}"), statement.span),
            None => (
                format!("has a cost in `{name}` for which no bound of degree {degree} or less was found"),
                instance.span,
            ),
        };
        Arc::new(Reason { kind: ReasonKind::NoPolynomial, message, location: instance.location(span) })
    }
}

impl Peak {
    pub fn new(atoms: &[Atom], mut lemmas: Vec<Polynomial>, searched: u32) -> Arc<Self> {
        // Keep only the atoms in use, since a large group has thousands.
        let used: Vec<_> =
            lemmas.iter().flat_map(Polynomial::atoms).collect::<std::collections::BTreeSet<_>>().into_iter().collect();
        for lemma in &mut lemmas {
            let renumber = |&(atom, power): &(u32, u8)| (used.partition_point(|&own| own < atom) as u32, power);
            lemma.0 = lemma
                .0
                .iter()
                .map(|(monomial, value)| (monomial.iter().map(renumber).collect(), value.clone()))
                .collect();
        }
        let mix = Summary::mix(used.iter().map(|&atom| atoms[atom as usize].clone()).collect(), &lemmas);
        let degree = lemmas[0].0.keys().map(|monomial| mix.degree(monomial)).max().unwrap_or(0);
        Arc::new(Self { lemmas, mix: Arc::new(mix), degree, searched })
    }
}
