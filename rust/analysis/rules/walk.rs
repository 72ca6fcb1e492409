//! The backward walk over a body, which hands each statement to its rule.

use super::control::JoinPoint;
use super::exceptions::Handler;
use super::{Hypothesis, Pass};
use crate::analysis::algebra::{Atom, AtomId, Polynomial, RESULT, Worldview, Worldviews, collapse};
use crate::analysis::{Mode, Stop};
use crate::measure::{Measure, Variable};
use crate::program::{Block, Body, End, Extent, Facts, InstanceId, Operation, Statement};

/// What `explain --derivation` shows of one statement.
pub struct Traced {
    pub statement: Statement,
    pub before: Worldviews,
    /// Those of them that pay a peak. If there is one, the others tunnel.
    pub paying: Worldviews,
}

pub struct Walk<'p, 'j, 'a> {
    pub pass: &'p mut Pass<'j, 'a>,
    pub member: InstanceId,
    pub body: &'a Body,
    /// How costs are paid, unless only sizes matter.
    pub mode: Option<Mode>,
    /// Where an exception goes from here.
    pub handler: Handler,
    /// Those in scope, the innermost last.
    pub join_points: Vec<JoinPoint<'a>>,
    /// The integer atoms that the current statement has brought in.
    pub unsettled: Vec<AtomId>,
    traced: bool,
    /// The worldviews that pay the current statement's peak, if it is traced.
    paying: Worldviews,
}

impl<'p, 'j, 'a> Walk<'p, 'j, 'a> {
    pub fn new(pass: &'p mut Pass<'j, 'a>, member: InstanceId, traced: bool) -> Self {
        let mode = pass.goal.mode();
        Self {
            body: &pass.job.instance(member).body,
            handler: Handler::outside(mode),
            join_points: Vec::new(),
            unsettled: Vec::new(),
            paying: Worldviews::new(),
            pass,
            member,
            mode,
            traced,
        }
    }

    /// The worldviews that are needed at the start of the body.
    pub fn body(mut self, hypothesis: &Hypothesis) -> Result<Worldviews, Stop> {
        let on_return = self.pass.goal.covers_return().then(|| Worldview::of_terms(&hypothesis.gives));
        self.block(&self.body.block, RESULT, on_return.into_iter().collect())
    }

    /// `after` is what is needed once the block has yielded its value to `target`.
    pub fn block(&mut self, block: &'a Block, target: Variable, after: Worldviews) -> Result<Worldviews, Stop> {
        let at_end = match &block.end {
            End::Yield(result) => self.assign(after, &[target], &[*result]),
            End::Jump(label, arguments) => self.jump(*label, arguments)?,
            End::Raise => self.on_raise(),
        };
        let mut views = self.tidy(at_end, block.facts)?;
        for statement in block.statements.iter().rev() {
            if self.binds_in_vain(statement, &views) {
                continue;
            }
            let before = self.statement(statement, views)?;
            views = self.tidy(before, statement.facts)?;
            self.trace(statement, &views);
        }
        Ok(views)
    }

    /// A relaxed body starts by binding each value of unknown size, and few of them matter.
    fn binds_in_vain(&self, statement: &Statement, after: &Worldviews) -> bool {
        let Operation::Within { target, .. } = statement.operation else { return false };
        self.pass.job.relaxation().is_some() && !after.iter().any(|view| self.mentions(view, target))
    }

    fn statement(&mut self, statement: &'a Statement, after: Worldviews) -> Result<Worldviews, Stop> {
        let operation = &statement.operation;
        match operation {
            Operation::Construct { target, constructor, fields } => self.construct(after, *target, constructor, fields),
            Operation::Unpack { subject, constructor, fields } => {
                self.unpack(after, *subject, constructor, fields, statement.facts)
            }
            Operation::Assume => Ok(self.guard(after, statement.facts)),
            Operation::Call(call) => self.call(after, call, statement.span),

            // These only cost, and a pass for sizes pays no cost.
            Operation::Charge(_) | Operation::Callback { .. } | Operation::Unknown(_) if self.mode.is_none() => {
                Ok(after)
            }
            Operation::Charge(amount) => Ok(self.charge(after, amount)),
            Operation::Callback { amount, block } => self.callback(after, amount, block),
            Operation::Unknown(reason) => Err(Stop::Failed(reason.clone())),

            Operation::Limit { target, measure, amount } => Ok(self.at_most(after, *target, measure, amount)),
            Operation::Within { target, source } => Ok(self.within(after, *target, *source)),
            // Its cost was the charge before it.
            Operation::Declared { .. } => Ok(after),

            // What it loads is of unknown size.
            Operation::Cell(_) => Ok(after),
            Operation::Escape(blocks) => self.escape(after, blocks),
            Operation::Branch { target, blocks } => {
                self.around(after, operation, *target, |walk, after| walk.branch(after, *target, blocks))
            }
            Operation::Join { target, body, label, parameters, handler } => {
                self.around(after, operation, *target, |walk, after| {
                    let point = walk.join_point(after.clone(), *target, *label, parameters, handler)?;
                    walk.with_join_point(point, after, *target, body)
                })
            }
            Operation::Try { target, body, handler } => {
                self.around(after, operation, *target, |walk, after| walk.catch(after, *target, body, handler))
            }
        }
    }

    /// What is done between any two statements.
    fn tidy(&mut self, mut views: Worldviews, facts: Facts) -> Result<Worldviews, Stop> {
        self.settle(&mut views, facts);
        self.pass.spend_terms(&views);
        let views = collapse(views, self.pass.most_worldviews, &mut self.pass.system);
        let work = &mut self.pass.job.work;
        work.worldviews = work.worldviews.max(views.len());
        self.pass.check_limits()?;
        Ok(views)
    }

    fn trace(&mut self, statement: &Statement, before: &Worldviews) {
        let paying = std::mem::take(&mut self.paying);
        if self.traced && statement.operation.blocks().next().is_none() {
            self.pass.trace.push(Traced { statement: statement.clone(), before: before.clone(), paying });
        }
    }

    /// Tells the trace of a worldview that pays a peak.
    pub fn note_paying(&mut self, view: &Worldview) {
        if self.traced {
            self.paying.push(view.clone());
        }
    }

    /// Whether costs add up, so that every worldview must pay them.
    pub fn accumulates(&self) -> bool {
        match self.mode {
            Some(Mode::Monotone | Mode::Signed) => true,
            Some(Mode::Transient) | None => false,
        }
    }

    pub fn mentions(&self, view: &Worldview, variable: Variable) -> bool {
        view.atoms().any(|atom| self.pass.atoms[atom].mentions(variable))
    }

    /// The atoms of any of the worldviews that mention one of these variables: sorted, and each once.
    pub fn atoms_of(&self, views: &[Worldview], variables: &[Variable]) -> Vec<AtomId> {
        let all = views.iter().flat_map(Worldview::atoms);
        let mut atoms: Vec<_> = all.filter(|&atom| self.pass.atoms[atom].mentions_any(variables)).collect();
        atoms.sort_unstable();
        atoms.dedup();
        atoms
    }

    /// Requires that nothing is demanded of variables that are not bound yet, and drops their terms.
    pub fn forget(&mut self, view: &mut Worldview, variables: &[Variable]) {
        let Pass { atoms, system, .. } = &mut *self.pass;
        view.forget(system, |atom| atoms[atom].mentions_any(variables));
    }

    /// Moves all of the demand on an atom to polynomials that are at least as large.
    pub fn replace(&mut self, views: &mut [Worldview], atom: AtomId, larger: &[Polynomial]) {
        for view in views {
            view.replace(&mut self.pass.system, atom, larger);
        }
    }

    /// A size as a polynomial. Its integers wait for [`Walk::settle`].
    pub fn polynomial(&mut self, extent: Extent) -> Polynomial {
        let polynomial = self.pass.atoms.polynomial(extent);
        self.unsettled.extend(polynomial.atoms().filter(|&atom| matches!(self.pass.atoms[atom], Atom::Integer(_))));
        polynomial
    }

    pub fn measured(&mut self, variable: Variable, measure: &Measure) -> Polynomial {
        self.polynomial(self.body.extent(variable, measure))
    }

    /// An atom of another scope, given our variable for each of its variables. A joint max is lost.
    pub fn renamed(&mut self, atom: &Atom, actual: impl Fn(Variable) -> Variable) -> Polynomial {
        let extent = match atom {
            Atom::Of(variable, measure) => self.body.extent(actual(*variable), measure),
            Atom::Integer(linear) => self.body.instantiate(linear, actual).map_or(Extent::Lost, Extent::Integer),
            Atom::Log | Atom::Halvings => return self.logarithms(1),
            Atom::Joint(_) | Atom::Fresh(_) => Extent::Lost,
        };
        self.polynomial(extent)
    }

    pub fn logarithms(&mut self, count: u32) -> Polynomial {
        let mut multiple = Polynomial::zero();
        multiple.add(&i64::from(count).into(), &Polynomial::atom(self.pass.atoms.id(Atom::Log)));
        multiple
    }
}
