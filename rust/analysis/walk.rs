//! The backward walk over a body: from the worldviews needed after each statement to those needed before it.

use super::needs::Needs;
use super::pass::{Goal, Hypothesis, Pass};
use super::polynomial::{Atom, AtomId, Polynomial, RESULT};
use super::worldview::{Worldview, collapse};
use super::{Mode, Outcome, Stop};
use crate::measure::{Measure, Variable};
use crate::rational::Rational;
use crate::specialise::{Amount, Block, Body, End, Extent, Facts, InstanceId, Operation, Statement};

pub type Views = Vec<Worldview>;

/// What `explain --derivation` shows of one statement.
pub struct Step {
    pub statement: Statement,
    pub before: Views,
    /// Those of them that pay a peak. If there is one, the others tunnel.
    pub paying: Views,
}

struct Label {
    name: u32,
    parameters: Vec<Variable>,
    needed: Views,
    handlers: usize,
}

pub struct Walk<'p, 'j, 'a> {
    pub pass: &'p mut Pass<'j, 'a>,
    pub member: InstanceId,
    pub body: &'a Body,
    pub needs: Option<&'j Needs>,
    /// How costs are paid, unless only sizes matter.
    pub mode: Option<Mode>,
    /// What an exception needs: the worldviews of each enclosing handler, the innermost last.
    handlers: Vec<Views>,
    labels: Vec<Label>,
    /// The integer atoms that the current statement has brought in.
    pub unsettled: Vec<AtomId>,
    traced: bool,
    pub paying: Views,
}

impl<'p, 'j, 'a> Walk<'p, 'j, 'a> {
    pub fn new(pass: &'p mut Pass<'j, 'a>, member: InstanceId, traced: bool) -> Self {
        let mode = match pass.goal {
            Goal::Peak(mode) => Some(mode),
            Goal::Net => Some(Mode::Signed),
            Goal::Size { .. } | Goal::Largest { .. } => None,
        };
        Self {
            body: &pass.job.instance(member).body,
            needs: pass.needs(member),
            // What was spent before an exception leaves the function is spent all the same.
            handlers: vec![if mode == Some(Mode::Monotone) { vec![Worldview::default()] } else { Vec::new() }],
            labels: Vec::new(),
            unsettled: Vec::new(),
            paying: Vec::new(),
            pass,
            member,
            mode,
            traced,
        }
    }

    pub fn body(mut self, hypothesis: &Hypothesis) -> Outcome<Views> {
        let after = match self.pass.goal {
            Goal::Peak(Mode::Transient | Mode::Signed) => Vec::new(),
            _ => vec![Worldview(hypothesis.gives.iter().cloned().collect())],
        };
        self.block(&self.body.block, RESULT, after)
    }

    /// Whether costs add up, so that every worldview must pay them.
    fn accumulates(&self) -> bool {
        matches!(self.mode, Some(Mode::Monotone | Mode::Signed))
    }

    pub fn on_raise(&self) -> Views {
        self.handlers.last().filter(|_| self.accumulates()).cloned().unwrap_or_default()
    }

    pub fn mentions(&self, view: &Worldview, variable: Variable) -> bool {
        view.mentions(|atom| self.pass.atoms.get(atom).mentions(&|own| own == variable))
    }

    pub fn polynomial(&mut self, extent: Extent) -> Polynomial {
        let polynomial = self.pass.atoms.polynomial(extent);
        self.unsettled.extend(polynomial.atoms().filter(|&atom| matches!(self.pass.atoms.get(atom), Atom::Integer(_))));
        polynomial
    }

    pub fn measured(&mut self, variable: Variable, measure: &Measure) -> Polynomial {
        self.polynomial(self.body.extent(variable, measure))
    }

    /// An atom of another scope, given our variable for each of its own. A joint max is not one.
    pub fn renamed(&mut self, atom: &Atom, actual: impl Fn(Variable) -> Variable) -> Polynomial {
        match atom {
            Atom::Of(variable, measure) => self.measured(actual(*variable), measure),
            Atom::Integer(linear) => {
                self.polynomial(self.body.instantiate(linear, actual).map_or(Extent::Lost, Extent::Integer))
            }
            Atom::Joint(_) | Atom::Fresh(_) => self.polynomial(Extent::Lost),
        }
    }

    fn amount(&mut self, amount: &Amount) -> Polynomial {
        let mut sum = Polynomial::default();
        // Without its refunds a program spends at least as much.
        for (coefficient, factors) in
            amount.iter().filter(|term| self.mode == Some(Mode::Signed) || term.0.is_positive()).collect::<Vec<_>>()
        {
            let one = Polynomial::constant(Rational::ONE);
            let product = factors
                .iter()
                .fold(one, |product, (variable, measure)| product.times(&self.measured(*variable, measure)));
            sum.add(coefficient, &product);
        }
        sum
    }

    /// The atoms of any of the worldviews that mention one of these variables.
    pub fn atoms_of(&self, views: &[Worldview], variables: &[Variable]) -> Vec<AtomId> {
        let all = views.iter().flat_map(|view| view.0.keys().flatten()).map(|factor| factor.0);
        let mut atoms: Vec<_> =
            all.filter(|&atom| self.pass.atoms.get(atom).mentions(&|own| variables.contains(&own))).collect();
        atoms.sort_unstable();
        atoms.dedup();
        atoms
    }

    fn assign(&mut self, views: Views, targets: &[Variable], sources: &[Variable]) -> Views {
        let actual =
            |variable| targets.iter().zip(sources).find(|pair| *pair.0 == variable).map_or(variable, |pair| *pair.1);
        let atoms = self.atoms_of(&views, targets).into_iter();
        let unfolding: Vec<_> =
            atoms.map(|atom| (atom, vec![self.renamed(&self.pass.atoms.get(atom).clone(), actual)])).collect();
        views.into_iter().flat_map(|view| view.rewrite(&unfolding)).collect()
    }

    fn block(&mut self, block: &'a Block, target: Variable, after: Views) -> Outcome<Views> {
        let mut views = match &block.end {
            End::Yield(result) => self.assign(after, &[target], &[*result]),
            End::Raise => self.on_raise(),
            End::Jump(name, arguments) => {
                let missing = || Stop::Limit("jumps to a join point that is not in scope".into());
                let label = self.labels.iter().rev().find(|label| label.name == *name).ok_or_else(missing)?;
                let (needed, parameters, leaves_handler) =
                    (label.needed.clone(), label.parameters.clone(), label.handlers < self.handlers.len());
                let mut views = self.assign(needed, &parameters, arguments);
                views.extend(if leaves_handler { self.on_raise() } else { Vec::new() });
                views
            }
        };
        views = self.tidy(views, block.facts)?;
        for statement in block.statements.iter().rev() {
            let before = self.statement(statement, views)?;
            views = self.tidy(before, statement.facts)?;
            let paying = std::mem::take(&mut self.paying);
            if let Some(trace) =
                self.pass.trace.as_mut().filter(|_| self.traced && statement.operation.blocks().next().is_none())
            {
                trace.push(Step { statement: statement.clone(), before: views.clone(), paying });
            }
        }
        Ok(views)
    }

    fn tidy(&mut self, mut views: Views, facts: Facts) -> Outcome<Views> {
        self.settle(&mut views, facts);
        let views = collapse(views, self.pass.worldviews, &mut self.pass.system);
        self.pass.job.work.worldviews = self.pass.job.work.worldviews.max(views.len());
        if self.pass.system.rows.len().max(self.pass.system.free.len() / 2) > self.pass.most_rows {
            return Err(Stop::Limit(format!("needs a linear program of more than {} rows", self.pass.most_rows)));
        }
        self.pass.job.check_time()?;
        Ok(views)
    }

    /// Records a worldview that pays a peak.
    pub fn pays(&mut self, view: Worldview) -> Worldview {
        self.paying.extend(self.traced.then(|| view.clone()));
        view
    }

    fn statement(&mut self, statement: &'a Statement, mut views: Views) -> Outcome<Views> {
        match &statement.operation {
            Operation::Construct { target, constructor, fields } => {
                return self.construct(views, *target, constructor, fields);
            }
            Operation::Unpack { subject, constructor, fields } => {
                return self.unpack(views, *subject, constructor, fields, statement.facts);
            }
            Operation::Assume => self.assume(&mut views, statement.facts),
            Operation::Charge(amount) if self.mode.is_some() => {
                let amount = self.amount(amount);
                return Ok(self.spend(views, &[Worldview::of(&amount)]));
            }
            Operation::Call(call) => return self.call(views, call, statement),
            Operation::Limit { target, measure, amount } => {
                self.isolate(&mut views, *target);
                let atom = self.pass.atoms.id(Atom::new(*target, measure));
                let upper = [self.amount(amount)];
                views.iter_mut().for_each(|view| view.replace(&mut self.pass.system, atom, &upper));
            }
            Operation::Within { target, source } => {
                self.isolate(&mut views, *target);
                for atom in self.atoms_of(&views, &[*target]) {
                    let upper = [self.renamed(&self.pass.atoms.get(atom).clone(), |_| *source)];
                    views.iter_mut().for_each(|view| view.replace(&mut self.pass.system, atom, &upper));
                }
            }
            Operation::Callback { amount, block } if self.mode.is_some() => return self.callback(views, amount, block),
            Operation::Escape(blocks) => {
                for block in blocks {
                    views.extend(self.block(block, RESULT, Vec::new())?);
                }
            }
            Operation::Branch { target, .. } | Operation::Join { target, .. } | Operation::Try { target, .. } => {
                // A worldview that the blocks cannot change goes around them.
                let spends = self.accumulates() && statement.operation.blocks().any(may_spend);
                let (active, mut idle): (Views, Views) =
                    views.into_iter().partition(|view| spends || self.mentions(view, *target));
                idle.extend(self.control(&statement.operation, *target, active)?);
                return Ok(idle);
            }
            Operation::Charge(_) | Operation::Callback { .. } | Operation::Fail(_) | Operation::Declared { .. } => {}
        }
        Ok(views)
    }

    fn control(&mut self, operation: &'a Operation, target: Variable, mut after: Views) -> Outcome<Views> {
        match operation {
            Operation::Join { body, label, parameters, handler, .. } => {
                let needed = self.block(handler, target, after.clone())?;
                self.labels.push(Label {
                    name: *label,
                    parameters: parameters.clone(),
                    needed,
                    handlers: self.handlers.len(),
                });
                let before = self.block(body, target, after);
                self.labels.pop();
                before
            }
            // Almost any step can raise. So if costs add up, the handler's worldviews are needed all through the
            // body, which then brings them back to its start. If not, they are only needed there.
            Operation::Try { body, handler, .. } => {
                let needed = self.block(handler, target, after.clone())?;
                self.handlers.push(needed);
                after.extend(self.on_raise());
                let mut before = self.block(body, target, after)?;
                let needed = self.handlers.pop().unwrap_or_default();
                before.extend(needed.into_iter().filter(|_| self.mode != Some(Mode::Monotone)));
                Ok(before)
            }
            _ => {
                let mut before = Vec::new();
                for block in operation.blocks() {
                    before.extend(self.block(block, target, after.clone())?);
                }
                Ok(before)
            }
        }
    }

    /// Pays for a step whose peak and net cost are both the largest of `costs`.
    pub fn spend(&mut self, views: Views, costs: &[Worldview]) -> Views {
        let one = Polynomial::constant(Rational::ONE);
        let mut before = Vec::new();
        if self.accumulates() {
            for (mut view, cost) in views.into_iter().flat_map(|view| std::iter::repeat_n(view, costs.len()).zip(costs))
            {
                view.add_multiple(&one, cost);
                before.push(view);
            }
        } else {
            before = views;
        }
        if self.mode == Some(Mode::Signed) {
            before.extend(self.on_raise());
        }
        // Resource tunneling: one worldview pays the peak, so the others may go below zero.
        if self.mode != Some(Mode::Monotone) && self.pass.goal != Goal::Net {
            let refunds = |cost: &Worldview| cost.0.values().all(|own| self.pass.system.never_positive(own));
            let peaks: Views = costs.iter().filter(|cost| !refunds(cost)).cloned().collect();
            before.extend(peaks.into_iter().map(|peak| self.pays(peak)));
        }
        before
    }

    fn callback(&mut self, mut views: Views, amount: &Amount, block: &'a Block) -> Outcome<Views> {
        let (mode, repeats) = (self.mode, self.accumulates());
        self.mode = if repeats { Some(Mode::Monotone) } else { mode };
        let nothing = if repeats { vec![Worldview::default()] } else { Vec::new() };
        self.handlers.push(nothing.clone());
        let once = self.block(block, RESULT, nothing);
        self.handlers.pop();
        self.mode = mode;
        let amount = self.amount(amount);
        let costs = once?.into_iter().map(|view| {
            let (mut cost, factor) = if repeats {
                (Worldview::default(), amount.clone())
            } else {
                (Worldview::of(&amount), Polynomial::constant(Rational::ONE))
            };
            cost.add_multiple(&factor, &view);
            cost
        });
        // The callback may raise after it has spent.
        views.extend(self.on_raise());
        Ok(self.spend(views, &costs.collect::<Vec<_>>()))
    }
}

fn may_spend(block: &Block) -> bool {
    block.statements.iter().any(|statement| match &statement.operation {
        Operation::Charge(_) | Operation::Callback { .. } => true,
        Operation::Call(call) => !call.free,
        operation => operation.blocks().any(may_spend),
    })
}
