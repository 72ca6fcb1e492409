//! One pass over a recursive group: an unknown annotation for each member that is reached, and the rows that make
//! each body keep its annotation.

use std::rc::Rc;
use std::sync::Arc;

use super::discover::Discovery;
use super::groups::GroupId;
use super::needs::Needs;
use super::polynomial::{Atom, AtomId, Atoms, Monomial, Polynomial, RESULT};
use super::walk::{Step, Walk};
use super::worldview::Worldview;
use super::{Job, Mode, Outcome, Stop};
use crate::measure::Measure;
use crate::rational::Rational;
use crate::report::{Reason, ReasonKind};
use crate::solver::{Expression, System};
use crate::specialise::{Extent, InstanceId};

const MOST_MONOMIALS: usize = 800;
const MOST_ROWS: usize = 40_000;

/// The limit for a pass that only might lead to a bound: one of a higher degree than is known to be needed.
pub const MOST_SPECULATIVE_ROWS: usize = 6000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// The high-water mark. Under [`Mode::Monotone`] that is also the net cost, so the result can carry potential.
    Peak(Mode),
    /// Potential in is at least the net cost plus the potential on the result. The mode is signed.
    Net,
    /// The same at no cost, for sum measures.
    Size { signed: bool },
    /// The same at no cost, for one max measure with coefficient 1.
    Largest { joint_only: bool },
}

pub type Terms = Vec<(Monomial, Expression)>;

/// The annotation that a member is assumed to have, and must then be shown to have.
pub struct Hypothesis {
    pub member: InstanceId,
    /// The result's measure, in a pass for a max measure.
    pub measure: Option<Measure>,
    pub takes: Terms,
    pub gives: Terms,
}

pub struct Pass<'j, 'a> {
    pub job: &'j mut Job<'a>,
    pub goal: Goal,
    pub degree: u32,
    pub most_rows: usize,
    pub worldviews: usize,
    pub group: GroupId,
    pub discovery: &'j Discovery,
    pub system: System,
    pub atoms: Atoms,
    pub hypotheses: Vec<Rc<Hypothesis>>,
    /// The first unknown size that something is demanded of.
    pub blame: Option<Arc<Reason>>,
    /// The first result whose size was demanded, and could not be bounded.
    pub suspect: Option<Arc<Reason>>,
    /// The steps of the first hypothesis's walk, from the last, if they are wanted.
    pub trace: Option<Vec<Step>>,
}

impl<'j, 'a> Pass<'j, 'a> {
    pub fn new(job: &'j mut Job<'a>, discovery: &'j Discovery, group: GroupId, goal: Goal, degree: u32) -> Self {
        let (system, atoms) = Default::default();
        Self {
            worldviews: job.analysis.settings.worldviews,
            job,
            goal,
            degree,
            most_rows: MOST_ROWS,
            group,
            discovery,
            system,
            atoms,
            hypotheses: Vec::new(),
            blame: None,
            suspect: None,
            trace: None,
        }
    }

    pub fn is_signed(&self) -> bool {
        matches!(self.goal, Goal::Peak(Mode::Signed) | Goal::Net | Goal::Size { signed: true })
    }

    pub fn needs(&self, member: InstanceId) -> Option<&'j Needs> {
        self.discovery.needs.get(&member)
    }

    /// Whether a coefficient may be negative. Max measures and integers have no lower bounds to offer.
    pub fn may_be_negative(&self, monomial: &Monomial) -> bool {
        let exact = |atom: &Atom| matches!(atom, Atom::Of(_, measure) if !measure.is_max());
        self.is_signed() && monomial.iter().all(|factor| exact(self.atoms.get(factor.0)))
    }

    pub fn monomials(&self, atoms: &[AtomId], degree: u32) -> Outcome<Vec<Monomial>> {
        let too_many = || Stop::Limit(format!("needs more than {MOST_MONOMIALS} products of sizes"));
        self.atoms.monomials(atoms, degree, MOST_MONOMIALS).ok_or_else(too_many)
    }

    /// The arguments' measures that a joint max ranges over.
    fn joint(atoms: &[Atom], result: Option<&Measure>) -> Vec<Atom> {
        let Some(result) = result else { return atoms.iter().filter(|atom| atom.is_depth()).cloned().collect() };
        // An argument that becomes an element of the result competes with the elements of the other arguments.
        let is_element = |atom: &Atom| match atom {
            Atom::Of(variable, measure) => {
                let is_container = |other: &Atom| other.is_max() && other.mentions(&|own| own == *variable);
                result.layers().last() == measure.layers().last() && !atoms.iter().any(is_container)
            }
            _ => matches!(result.layers().last(), Some(Measure::Integer(_))),
        };
        atoms.iter().filter(|atom| atom.is_max() || (!result.is_depth() && is_element(atom))).cloned().collect()
    }

    /// Makes the hypothesis if it is new. [`Pass::run`] then walks its body.
    pub fn hypothesis(&mut self, member: InstanceId, measure: Option<&Measure>) -> Outcome<Rc<Hypothesis>> {
        if let Some(known) = self.hypotheses.iter().find(|own| own.member == member && own.measure.as_ref() == measure)
        {
            return Ok(known.clone());
        }
        let needs = self.needs(member);
        let mut atoms = needs.map(Needs::takes).unwrap_or_default();
        let joint = Some(Self::joint(&atoms, measure)).filter(|joint| joint.len() > 1);
        if let (Some(joint), Goal::Largest { joint_only: true }) = (&joint, self.goal) {
            atoms.retain(|atom| !joint.contains(atom));
        }
        let ids: Vec<_> = atoms.into_iter().map(|atom| self.atoms.id(atom)).collect();
        let mut monomials = self.monomials(&ids, self.degree)?;
        monomials.extend(joint.map(|joint| smallvec::smallvec![(self.atoms.id(Atom::Joint(joint)), 1)]));
        let is_peak = matches!(self.goal, Goal::Peak(_));
        let takes = self
            .unknowns(monomials, |pass, monomial| !is_peak && (monomial.is_empty() || pass.may_be_negative(monomial)));
        let gives = match (measure, self.goal) {
            (Some(measure), _) => {
                vec![(
                    smallvec::smallvec![(self.atoms.id(Atom::new(RESULT, measure)), 1)],
                    Expression::constant(Rational::ONE),
                )]
            }
            (None, Goal::Peak(Mode::Transient | Mode::Signed)) => Vec::new(),
            (None, _) => {
                let sums = needs.iter().flat_map(|needs| &needs.gives).filter(|measure| !measure.is_max());
                let ids: Vec<_> = sums.map(|measure| self.atoms.id(Atom::new(RESULT, measure))).collect();
                let monomials = self.monomials(&ids, self.degree)?.split_off(1);
                self.unknowns(monomials, Self::may_be_negative)
            }
        };
        let hypothesis = Rc::new(Hypothesis { member, measure: measure.cloned(), takes, gives });
        self.hypotheses.push(hypothesis.clone());
        Ok(hypothesis)
    }

    fn unknowns(&mut self, monomials: Vec<Monomial>, is_free: impl Fn(&Self, &Monomial) -> bool) -> Terms {
        let unknown = |monomial| {
            let free = is_free(self, &monomial);
            (monomial, self.system.variable(free))
        };
        monomials.into_iter().map(unknown).collect()
    }

    /// Walks the body of every hypothesis, including those that the walks themselves ask for.
    pub fn run(&mut self) -> Outcome<()> {
        let mut walked = 0;
        while let Some(hypothesis) = self.hypotheses.get(walked).cloned() {
            let traced = walked == 0 && self.trace.is_some();
            let views = Walk::new(self, hypothesis.member, traced).body(&hypothesis)?;
            views.into_iter().for_each(|view| self.enter(view, hypothesis.member, &hypothesis.takes));
            walked += 1;
        }
        self.job.work.rows += self.system.rows.len();
        Ok(())
    }

    /// Requires a worldview at the start of a body to be at most `takes`.
    pub fn enter(&mut self, mut view: Worldview, member: InstanceId, takes: &Terms) {
        self.note_unknown_sizes(&view, member);
        let present = view.atoms();
        present.iter().for_each(|&atom| self.relax(&mut view, atom));
        for (monomial, coefficient) in takes {
            let Some(Atom::Joint(parts)) = monomial.first().map(|factor| self.atoms.get(factor.0).clone()) else {
                view.add_term(monomial, &-Rational::ONE, coefficient);
                continue;
            };
            // A max is at least any convex mix of its parts.
            let mut left = coefficient.clone();
            for part in parts.into_iter().map(|part| self.atoms.id(part)).filter(|part| present.contains(part)) {
                let share = self.system.variable(false);
                view.add(&Polynomial::atom(part), &share.negated());
                left = left.minus(&share);
            }
            self.system.require(left);
        }
        view.0.into_values().for_each(|coefficient| self.system.require(coefficient.negated()));
    }

    /// The sum of the measures above a max measure.
    pub fn above(&mut self, atom: AtomId) -> Option<Polynomial> {
        let Atom::Of(variable, measure) = self.atoms.get(atom).clone() else { return None };
        measure.is_max().then(|| {
            let mut sum = Polynomial::default();
            for above in measure.above() {
                sum.add(&Rational::ONE, &self.atoms.polynomial(Extent::Of(variable, above)));
            }
            sum
        })
    }

    /// Lets a demand on a max measure be met by the sum measures above it.
    pub fn relax(&mut self, view: &mut Worldview, atom: AtomId) {
        if let Some(sum) = self.above(atom) {
            view.offer(&mut self.system, atom, &[sum]);
        }
    }

    fn note_unknown_sizes(&mut self, view: &Worldview, member: InstanceId) {
        let instance = self.job.instance(member);
        let demanded = view.0.iter().filter(|term| !self.system.never_positive(term.1)).flat_map(|term| term.0);
        let unknown = demanded.map(|factor| self.atoms.get(factor.0)).find_map(|atom| {
            let is_local = atom.mentions(&|variable| variable as usize >= instance.arity);
            let barred = || Some((atom.barred().filter(|_| is_local)?, instance.span));
            atom.variables().into_iter().find_map(|variable| instance.unknown(variable)).or_else(barred)
        });
        if let (Some((what, span)), None) = (unknown, &self.blame) {
            let (message, location) = (format!("grows with {what}"), instance.location(span));
            self.blame = Some(Arc::new(Reason { kind: ReasonKind::UnknownSize, message, location }));
        }
    }
}
