//! The rule for calls. A callee is never walked again: its summaries stand for it.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use super::pass::{Goal, Terms};
use super::polynomial::{Atom, AtomId, Monomial, Polynomial, RESULT};
use super::summary::Summary;
use super::walk::{Views, Walk};
use super::worldview::Worldview;
use super::{Mode, Outcome, Stop};
use crate::measure::Measure;
use crate::rational::Rational;
use crate::report::{Reason, ReasonKind};
use crate::solver::{Expression, UNIT};
use crate::specialise::{Call, Statement};

/// An annotation in the caller's terms.
struct Annotation {
    /// `None` for a hypothesis of this pass, which has no copies: all its uses share one solution.
    summary: Option<Arc<Summary>>,
    takes: Vec<(Polynomial, Expression)>,
    gives: Vec<(Polynomial, Expression)>,
}

struct Site<'c> {
    call: &'c Call,
    statement: &'c Statement,
    recursive: bool,
    /// The sum measures of the result that any worldview demands.
    demanded: Vec<Measure>,
    annotations: Vec<Rc<Annotation>>,
    /// The alternatives of each joint max that the annotations take.
    joints: Vec<(AtomId, Vec<Polynomial>)>,
}

impl Walk<'_, '_, '_> {
    pub fn call(&mut self, mut views: Views, call: &Call, statement: &Statement) -> Outcome<Views> {
        let mode = self.mode.filter(|_| !call.free);
        let is_demanded = views.iter().any(|view| self.mentions(view, call.target));
        if mode.is_none() && !is_demanded {
            return Ok(views);
        }
        let recursive = self.pass.job.analysis.groups.of[call.callee] == self.pass.group;
        let mut site =
            Site { call, statement, recursive, demanded: Vec::new(), annotations: Vec::new(), joints: Vec::new() };
        if is_demanded {
            self.isolate(&mut views, call.target);
            self.bound_max_measures(&mut views, &mut site)?;
            self.substitute_linear_size(&mut views, &mut site)?;
            let atoms = self.atoms_of(&views, &[call.target]).into_iter();
            site.demanded = atoms.filter_map(|atom| self.pass.atoms.get(atom).measure_of(call.target)).collect();
            site.demanded.sort();
        }
        let wanted = views.iter().map(|view| self.wanted_sizes(view, call)).collect::<Vec<_>>();
        let mut extra = Vec::new();
        match mode {
            Some(mode) => extra = self.pay(&mut views, &mut site, mode, is_demanded)?,
            // A size summary says nothing of a call that does not return.
            None => extra.extend(self.on_raise()),
        }
        for (view, wanted) in views.iter_mut().zip(wanted) {
            for (context, monomials) in wanted {
                self.bound_sum_measures(view, &mut site, context, &monomials)?;
            }
        }
        views.extend(extra);
        for view in views.iter_mut().filter(|_| is_demanded || recursive) {
            let atoms = &self.pass.atoms;
            view.drop_atoms(&mut self.pass.system, |atom| atoms.get(atom).mentions(&|own| own == call.target));
        }
        if site.joints.is_empty() { Ok(views) } else { self.rewrite(views, &site.joints) }
    }

    fn translate(&mut self, site: &mut Site, atoms: &[Atom], terms: &Terms) -> Vec<(Polynomial, Expression)> {
        let call = site.call;
        let actual = |variable| if variable == RESULT { call.target } else { call.arguments[variable as usize] };
        let mut values: BTreeMap<AtomId, Polynomial> = BTreeMap::new();
        for atom in terms.iter().flat_map(|term| &term.0).map(|factor| factor.0).collect::<BTreeSet<_>>() {
            values.insert(
                atom,
                match &atoms[atom as usize] {
                    Atom::Joint(parts) => {
                        let alternatives: Vec<_> = parts.iter().map(|part| self.renamed(part, actual)).collect();
                        let known = site.joints.iter().find(|joint| joint.1 == alternatives).map(|joint| joint.0);
                        Polynomial::atom(known.unwrap_or_else(|| {
                            site.joints.push((self.pass.atoms.fresh(), alternatives));
                            site.joints[site.joints.len() - 1].0
                        }))
                    }
                    atom => self.renamed(atom, actual),
                },
            );
        }
        let translated = |(monomial, coefficient): &(Monomial, Expression)| {
            (Polynomial::substitute(monomial, |atom| values.get(&atom)), coefficient.clone())
        };
        terms.iter().map(translated).collect()
    }

    fn summarised(&mut self, site: &mut Site, summary: Arc<Summary>) -> Rc<Annotation> {
        let same = |own: &&Rc<Annotation>| own.summary.as_ref().is_some_and(|own| Arc::ptr_eq(own, &summary));
        if let Some(known) = site.annotations.iter().find(same) {
            return known.clone();
        }
        let takes = self.translate(site, &summary.atoms, &summary.takes);
        let gives = self.translate(site, &summary.atoms, &summary.gives);
        site.annotations.push(Rc::new(Annotation { summary: Some(summary), takes, gives }));
        site.annotations[site.annotations.len() - 1].clone()
    }

    fn assumed(&mut self, site: &mut Site, measure: Option<&Measure>) -> Outcome<Rc<Annotation>> {
        if let Some(known) = site.annotations.iter().find(|own| own.summary.is_none() && measure.is_none()) {
            return Ok(known.clone());
        }
        let hypothesis = self.pass.hypothesis(site.call.callee, measure)?;
        let atoms = self.pass.atoms.all.clone();
        let (takes, gives) =
            (self.translate(site, &atoms, &hypothesis.takes), self.translate(site, &atoms, &hypothesis.gives));
        let annotation = Rc::new(Annotation { summary: None, takes, gives });
        site.annotations.extend(measure.is_none().then(|| annotation.clone()));
        Ok(annotation)
    }

    /// Adds `context * (takes - gives)`, with a fresh copy of a summary's constraints.
    fn apply(&mut self, view: &mut Worldview, annotation: &Annotation, context: &Monomial, gives: bool) {
        let offset = annotation.summary.as_ref().map_or(0, |summary| self.pass.system.include(&summary.system));
        let factor = Polynomial::monomial(context.clone());
        let given = annotation.gives.iter().filter(|_| gives).map(|term| (&term.0, term.1.shifted(offset).negated()));
        for (polynomial, coefficient) in
            annotation.takes.iter().map(|term| (&term.0, term.1.shifted(offset))).chain(given)
        {
            if context.is_empty() {
                view.add(polynomial, &coefficient);
            } else {
                view.add(&polynomial.times(&factor), &coefficient);
            }
        }
    }

    fn bound_max_measures(&mut self, views: &mut Views, site: &mut Site) -> Outcome<()> {
        let call = site.call;
        let is_own_pass = matches!(self.pass.goal, Goal::Largest { .. });
        for atom in self.atoms_of(views, &[call.target]) {
            let Some(measure) = self.pass.atoms.get(atom).measure_of(call.target).filter(Measure::is_max) else {
                continue;
            };
            if site.recursive && is_own_pass {
                let annotation = self.assumed(site, Some(&measure))?;
                views.iter_mut().for_each(|view| self.use_max_hypothesis(view, atom, &annotation));
                continue;
            }
            // A group's max measures may rest on its sums, so its sums must not rest on them.
            let circular = site.recursive && matches!(self.pass.goal, Goal::Size { .. });
            let mut larger = Vec::new();
            if let Some(lemma) = if circular { None } else { self.pass.job.largest(call.callee, &measure)? } {
                larger.push(self.lemma(site, &lemma.atoms, &lemma.takes));
            }
            if larger.is_empty() || !is_own_pass {
                larger.extend(self.pass.above(atom));
            }
            views.iter_mut().for_each(|view| view.replace(&mut self.pass.system, atom, &larger));
        }
        Ok(())
    }

    /// Bounds the powers of the result's size by those of a linear bound, where only one measure is demanded.
    fn substitute_linear_size(&mut self, views: &mut Views, site: &mut Site) -> Outcome<()> {
        let call = site.call;
        let [atom] = self.atoms_of(views, &[call.target])[..] else { return Ok(()) };
        let Some(measure) = self.pass.atoms.get(atom).measure_of(call.target) else { return Ok(()) };
        let is_power = |monomial: &Monomial| monomial.iter().any(|factor| factor.0 == atom && factor.1 > 1);
        let applies = self.pass.degree > 1 && !self.pass.is_signed() && measure.degree() == 1;
        if !applies || !views.iter().any(|view| view.0.keys().any(is_power)) {
            return Ok(());
        }

        let Some(bounds) = self.pass.job.linear_size(call.callee, &measure)? else { return Ok(()) };
        let mut larger = Vec::new();
        for lemma in &bounds.lemmas {
            larger.push(self.lemma(site, &bounds.mix.atoms, &Worldview::of(lemma).0.into_iter().collect()));
        }
        for view in views {
            // The linear terms stay, since a net cost can be paid out of those.
            let mut powers = Worldview(view.0.extract_if(.., |monomial, _| is_power(monomial)).collect());
            powers.replace(&mut self.pass.system, atom, &larger);
            powers.0.iter().for_each(|(monomial, coefficient)| view.add_term(monomial, &Rational::ONE, coefficient));
        }
        Ok(())
    }

    /// A solved annotation in the caller's terms.
    fn lemma(&mut self, site: &mut Site, atoms: &[Atom], takes: &Terms) -> Polynomial {
        let mut sum = Polynomial::default();
        for (polynomial, coefficient) in self.translate(site, atoms, takes) {
            sum.add(coefficient.coefficient(UNIT), &polynomial);
        }
        sum
    }

    /// A hypothesis can be scaled only by a known number. Any other demand pays for it in full, and gets 1.
    fn use_max_hypothesis(&mut self, view: &mut Worldview, atom: AtomId, annotation: &Annotation) {
        for (monomial, demand) in view.take(|own| own == atom) {
            if monomial[..] != [(atom, 1)] || self.pass.system.never_positive(&demand) {
                self.pass.system.require(demand.negated());
                continue;
            }
            let scale = demand.as_constant().cloned().unwrap_or(Rational::ONE);
            annotation
                .takes
                .iter()
                .for_each(|(polynomial, coefficient)| view.add(polynomial, &coefficient.scaled(&scale)));
            self.pass.system.require(Expression::constant(scale).minus(&demand));
        }
    }

    /// The monomials of the result that a worldview demands, by the monomial over other variables that they multiply.
    fn wanted_sizes(&self, view: &Worldview, call: &Call) -> BTreeMap<Monomial, Vec<Monomial>> {
        let mut wanted: BTreeMap<Monomial, Vec<Monomial>> = BTreeMap::new();
        for (monomial, coefficient) in &view.0 {
            let is_result = |factor: &(AtomId, u8)| self.pass.atoms.get(factor.0).mentions(&|own| own == call.target);
            if monomial.iter().any(is_result)
                && (self.pass.is_signed() || !self.pass.system.never_positive(coefficient))
            {
                let (own, context) = monomial.iter().copied().partition(is_result);
                wanted.entry(context).or_default().push(own);
            }
        }
        wanted
    }

    fn bound_sum_measures(
        &mut self,
        view: &mut Worldview,
        site: &mut Site,
        context: Monomial,
        wanted: &[Monomial],
    ) -> Outcome<()> {
        let mut room = self.pass.degree.saturating_sub(self.pass.atoms.degree(&context));
        let mut least =
            wanted.iter().map(|own| self.pass.atoms.degree(own)).filter(|&own| own <= room).max().unwrap_or(room + 1);
        let is_own_pass = site.recursive && matches!(self.pass.goal, Goal::Size { .. });
        if is_own_pass && context.is_empty() {
            // The hypothesis once, and a copy of the next lower degree for what unfolding has added.
            let annotation = self.assumed(site, None)?;
            self.apply(view, &annotation, &context, true);
            room -= 1;
            least = room.max(1);
        }
        // A higher degree is needed only if the result grows faster than the arguments.
        for degree in least..=room {
            let summary = self.pass.job.size(site.call.callee, &site.demanded, degree, self.pass.is_signed())?;
            let blame = summary.blame.clone();
            let annotation = self.summarised(site, summary);
            let given = |own: &Monomial| annotation.gives.iter().any(|term| term.0.0.contains_key(own));
            let complete = wanted.iter().all(|own| self.pass.atoms.degree(own) > degree || given(own));
            if complete || degree == room || blame.is_some() {
                if !complete && !is_own_pass {
                    self.suspect(site, blame);
                }
                self.apply(view, &annotation, &context, true);
                break;
            }
        }
        Ok(())
    }

    fn suspect(&mut self, site: &Site, blame: Option<Arc<Reason>>) {
        self.pass.blame = self.pass.blame.take().or(blame);
        self.pass.suspect.get_or_insert_with(|| {
            let message =
                format!("grows with the result of `{}`, for whose size no polynomial was found", site.call.written);
            let location = self.pass.job.instance(self.member).location(site.statement.span);
            Arc::new(Reason { kind: ReasonKind::UnknownSize, message, location })
        });
    }

    /// The callee's high-water mark.
    fn peak(&mut self, site: &mut Site, mode: Mode) -> Outcome<Rc<Annotation>> {
        if site.recursive && self.pass.goal == Goal::Peak(mode) {
            return self.assumed(site, None);
        }
        // A group's signed peak rests on its net cost, so its net cost makes do with the peak without refunds.
        let mode = if site.recursive { Mode::Monotone } else { mode };
        let peak = self.pass.job.peak_of(site.call.callee, mode)?.map_err(Stop::Failed)?;
        Ok(self.summarised(site, peak.mix.clone()))
    }

    /// What the call costs if it returns, less the potential that it leaves on its result.
    fn net(&mut self, site: &mut Site, mode: Mode) -> Outcome<Rc<Annotation>> {
        let callee = site.call.callee;
        let own_goal = if mode == Mode::Signed { Goal::Net } else { Goal::Peak(mode) };
        if site.recursive && self.pass.goal == own_goal {
            return self.assumed(site, None);
        }
        let groups = &self.pass.job.analysis.groups;
        let summary = if mode == Mode::Signed && groups.all[groups.of[callee]].signed {
            self.pass.job.net(callee, &site.demanded, self.pass.degree, mode)?
        } else {
            let peak = self.pass.job.peak_of(callee, Mode::Monotone)?.map_err(Stop::Failed)?;
            let amortises = peak.degree > 0 && !site.demanded.is_empty();
            if amortises { self.pass.job.net(callee, &site.demanded, peak.degree, Mode::Monotone)? } else { None }
        };
        match summary {
            Some(summary) => Ok(self.summarised(site, summary)),
            None => self.peak(site, Mode::Monotone),
        }
    }

    /// Makes each worldview pay the net cost, and returns the new ones that pay the peak.
    fn pay(&mut self, views: &mut Views, site: &mut Site, mode: Mode, is_demanded: bool) -> Outcome<Views> {
        let own = Expression::constant(i64::from(site.call.charged).into());
        let unit = Monomial::new();
        if mode != Mode::Transient && !views.is_empty() {
            // With no other worldview to pay the peak there is no tunneling, and the one that there is must pay it.
            let tunnels = self.pass.worldviews > 1 || self.pass.goal != Goal::Peak(Mode::Signed);
            let net = if tunnels { self.net(site, mode)? } else { self.peak(site, mode)? };
            for view in views.iter_mut() {
                view.add_term(&unit, &Rational::ONE, &own);
                self.apply(view, &net, &unit, true);
            }
        }
        // Without refunds, a worldview that ignores the result already covers a call that raises or never ends.
        let mut peaks = if mode != Mode::Monotone || is_demanded { self.on_raise() } else { Vec::new() };
        if mode != Mode::Monotone && self.pass.goal != Goal::Net {
            peaks.push(Worldview::default());
        }
        for view in &mut peaks {
            let peak = self.peak(site, mode)?;
            view.add_term(&unit, &Rational::ONE, &own);
            self.apply(view, &peak, &unit, false);
        }
        Ok(peaks.into_iter().map(|view| self.pays(view)).collect())
    }
}
