//! Chooses the measures that a pass works with: those that its costs or its result can depend on.
//!
//! Demands flow backward, as in the walk itself, but without coefficients. A wrong choice loses a bound, and never
//! makes a false one.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::polynomial::Atom;
use super::steering::{steering, taken_apart};
use super::{Job, Mode, Outcome};
use crate::measure::{Constructor, Layout, Linear, MEASURED, Measure, Slot, Variable};
use crate::specialise::{Block, Body, Call, End, Extent, InstanceId, Operation, Statement, Value};

const MOST_MEASURES_OF_A_VARIABLE: usize = 32;
const MOST_INTEGER_EXPRESSIONS: usize = 6;
const DEEPEST_MEASURE: usize = 7;

#[derive(Clone, Copy)]
pub struct Purpose {
    /// `None` if only sizes matter.
    pub cost: Option<Mode>,
    pub degree: u32,
    /// Whether the largest of the elements' sizes is worth having beside their sum.
    pub largest: bool,
    /// Whether the recursion itself can add to the cost or the size, so that something must shrink along it.
    pub shrinks: bool,
}

/// The measures of one member of the group.
#[derive(Default)]
pub struct Needs {
    /// For each variable.
    pub measures: Vec<Vec<Measure>>,
    /// Expressions over the parameters.
    pub integers: Vec<Linear>,
    pub gives: Vec<Measure>,
    /// Expressions that wait for the statement that binds their latest variable.
    pending: BTreeMap<Variable, Vec<Linear>>,
    steers: Vec<bool>,
    /// Whether something was found that the recursion takes apart, or that a guard keeps positive.
    seeded: bool,
    arity: usize,
    version: usize,
}

impl Needs {
    /// What the function's own annotation speaks of.
    pub fn takes(&self) -> Vec<Atom> {
        let parameters = self.measures.iter().take(self.arity).zip(0..);
        let measures = parameters.flat_map(|(measures, variable)| {
            measures.iter().filter(|measure| !measure.is_indicator()).map(move |measure| Atom::new(variable, measure))
        });
        measures.chain(self.integers.iter().cloned().map(Atom::Integer)).collect()
    }

    /// The measures of a variable, which may be a part of another.
    pub fn of(&self, body: &Body, variable: Variable) -> Vec<Measure> {
        let (whole, path) = body.whole(variable);
        let inside = |measure| {
            path.iter().try_fold(measure, |measure: &Measure, slot| match measure {
                Measure::Field(own, inner) if own == slot => Some(&**inner),
                _ => None,
            })
        };
        self.measures[whole as usize].iter().filter_map(inside).cloned().collect()
    }

    fn insert(&mut self, variable: Variable, measure: Measure) {
        let own = &mut self.measures[variable as usize];
        if own.len() < MOST_MEASURES_OF_A_VARIABLE && measure.nesting() <= DEEPEST_MEASURE && !own.contains(&measure) {
            own.push(measure.clone());
            self.version += 1;
            measure.above().into_iter().for_each(|sum| self.insert(variable, sum));
        }
    }

    fn demand(&mut self, body: &Body, variable: Variable, measure: &Measure) {
        match body.extent(variable, measure) {
            Extent::Of(variable, measure) => self.insert(variable, measure),
            Extent::Integer(linear) => self.demand_integer(body, linear),
            Extent::Constant(_) | Extent::Lost => {}
        }
    }

    fn demand_atom(&mut self, body: &Body, atom: &Atom, arguments: &[Variable]) {
        match atom {
            Atom::Of(parameter, measure) => self.demand(body, arguments[*parameter as usize], measure),
            Atom::Integer(linear) => {
                let actual = body.instantiate(linear, |parameter| arguments[parameter as usize]);
                actual.into_iter().for_each(|actual| self.demand_integer(body, actual));
            }
            Atom::Joint(parts) => parts.iter().for_each(|part| self.demand_atom(body, part, arguments)),
            Atom::Fresh(_) => {}
        }
    }

    /// Of expressions that differ by a constant, the first stands for all.
    fn demand_integer(&mut self, body: &Body, linear: Linear) {
        let Some(latest) = linear.variables().last() else { return };
        if linear.is_sum_of_lengths() && linear != Linear::quantity(linear.terms[0].0.clone()) {
            return linear.terms.into_iter().for_each(|term| self.demand_integer(body, Linear::quantity(term.0)));
        }
        let list = match &body.values[latest as usize] {
            Value::Parameter => &mut self.integers,
            Value::Estimated(estimate) => {
                let (own, rest) = linear.split(latest);
                let guess = if own.terms[0].1 > 0 { rest.plus(1, estimate) } else { Some(rest) };
                return guess.into_iter().for_each(|guess| self.demand_integer(body, guess));
            }
            _ => self.pending.entry(latest).or_default(),
        };
        if list.len() < MOST_INTEGER_EXPRESSIONS && list.iter().all(|known| known.terms != linear.terms) {
            list.push(linear);
            self.version += 1;
        }
    }

    fn waiting(&self, variable: Variable) -> Vec<Linear> {
        self.pending.get(&variable).cloned().unwrap_or_default()
    }

    /// `target` takes the value of `source`.
    fn assign(&mut self, body: &Body, target: Variable, source: Variable) {
        self.measures[target as usize].clone().iter().for_each(|measure| self.demand(body, source, measure));
        for linear in self.waiting(target) {
            let actual = body.instantiate(&linear, |variable| if variable == target { source } else { variable });
            actual.into_iter().for_each(|actual| self.demand_integer(body, actual));
        }
    }

    /// All that is demanded of a variable, with its integers taken out of larger expressions.
    fn isolate(&mut self, body: &Body, variable: Variable) -> Vec<Measure> {
        for (own, rest) in self.waiting(variable).iter().map(|linear| linear.split(variable)) {
            self.insert(variable, Measure::Integer(own.primitive().0.moved(MEASURED, &[])));
            self.demand_integer(body, rest);
        }
        self.measures[variable as usize].clone()
    }
}

/// The measures of a node that can pay for these measures of one of its fields.
fn parents(constructor: &Constructor, field: usize, demanded: &[Measure], purpose: Purpose) -> Vec<Measure> {
    let (family, layout) = (&constructor.family, &constructor.case().fields[field].1);
    let slot = Slot { constructor: constructor.clone(), field };
    let (mut found, mut summands) = (Vec::new(), Vec::new());
    for measure in demanded.iter().filter(|measure| !measure.is_indicator()) {
        let own_layout = |layer: &Measure| Some(layer.family()?.adopt(constructor)?.case().fields[field].1.clone());
        let size = Measure::Size(family.clone());
        let mut layers = measure.layers().chain((family.is_large() || family.has_deep_containers).then_some(&size));
        if let Some(layer) =
            layers.find(|layer| own_layout(layer).is_some_and(|own| layer.through(&own).contains(measure)))
        {
            found.push(layer.clone());
            continue;
        }
        let recurs = measure.layers().any(|layer| layer.family() == Some(family));
        if matches!(layout, Layout::Node) || (layout.holds_nodes() && (recurs || family.has_deep_containers)) {
            continue;
        }
        if measure.is_max() || (purpose.largest && measure.degree() == 1) {
            found.push(Measure::Largest(slot.clone(), Arc::new(measure.clone())));
        }
        if measure.is_depth() && family.branching && purpose.largest {
            found.push(Measure::Deepest(slot.clone(), Arc::new(measure.clone())));
        }
        summands.extend((!measure.is_max()).then(|| measure.clone()));
    }
    summands.sort();
    let mut products: Vec<(Vec<(Measure, u8)>, u32)> = vec![(Vec::new(), 0)];
    for summand in summands {
        for at in 0..products.len().min(MOST_MEASURES_OF_A_VARIABLE) {
            for power in 1..=(purpose.degree - products[at].1) / summand.degree() {
                let factors = [&products[at].0[..], &[(summand.clone(), power as u8)]].concat();
                products.push((factors, products[at].1 + power * summand.degree()));
            }
        }
    }
    products.sort_by_key(|product| product.1);
    found.extend(products.into_iter().skip(1).map(|(factors, _)| Measure::Total(slot.clone(), factors.into())));
    found
}

pub struct Discovery {
    purpose: Purpose,
    group: usize,
    pub needs: BTreeMap<InstanceId, Needs>,
    /// The members that are reached, each with the members that call it.
    reached: Vec<(InstanceId, Vec<InstanceId>)>,
    stale: Vec<InstanceId>,
}

impl Discovery {
    pub fn may_shrink(&self) -> bool {
        self.needs.values().any(|needs| needs.seeded)
    }
}

struct Sweep<'a> {
    member: InstanceId,
    body: &'a Body,
    needs: Needs,
    labels: Vec<(u32, &'a [Variable])>,
}

impl<'a> Job<'a> {
    /// Starts from these members, with these measures demanded of their results.
    pub fn discover(&mut self, starts: &[InstanceId], gives: &[Measure], purpose: Purpose) -> Outcome<Discovery> {
        let group = self.analysis.groups.of[starts[0]];
        let mut found = Discovery { purpose, group, needs: BTreeMap::new(), reached: Vec::new(), stale: Vec::new() };
        for &start in starts.iter().rev() {
            self.reach(&mut found, start, gives);
        }
        while let Some(member) = found.stale.pop() {
            self.check_time()?;
            let instance = self.instance(member);
            let needs = found.needs.insert(member, Needs::default()).unwrap_or_default();
            let takes = needs.takes().len();
            let mut sweep = Sweep { member, body: &instance.body, needs, labels: Vec::new() };
            loop {
                let version = sweep.needs.version;
                self.sweep(&mut found, &mut sweep, &instance.body.block, None)?;
                if sweep.needs.version == version && !self.seed_from_callees(&found, &mut sweep) {
                    break;
                }
            }
            if sweep.needs.takes().len() > takes {
                let callers = found.reached.iter().filter(|own| own.0 == member).flat_map(|own| &own.1);
                let fresh: Vec<_> =
                    callers.filter(|caller| **caller != member && !found.stale.contains(caller)).collect();
                found.stale.splice(0..0, fresh.into_iter().copied());
            }
            found.needs.insert(member, sweep.needs);
        }
        Ok(found)
    }

    /// In `if is_empty l then () else loop (List.tl l)`, it is a callee that takes the data apart. Says whether
    /// that brought new measures.
    fn seed_from_callees(&self, found: &Discovery, sweep: &mut Sweep) -> bool {
        let version = sweep.needs.version;
        if found.purpose.shrinks && !sweep.needs.seeded && self.analysis.groups.all[found.group].members.len() == 1 {
            for (_, call) in sweep.body.block.calls().filter(|(_, call)| call.callee != sweep.member) {
                if sweep.needs.steers[call.target as usize]
                    && !self.analysis.groups.all[self.analysis.groups.of[call.callee]].recursive
                {
                    taken_apart(self.analysis.program, call.callee, 3)
                        .iter()
                        .for_each(|atom| sweep.needs.demand_atom(sweep.body, atom, &call.arguments));
                }
            }
        }
        sweep.needs.seeded |= sweep.needs.version > version;
        sweep.needs.version > version
    }

    fn reach(&self, found: &mut Discovery, member: InstanceId, gives: &[Measure]) {
        let instance = self.instance(member);
        let is_new = !found.needs.contains_key(&member);
        let needs = found.needs.entry(member).or_insert_with(|| {
            let in_group = |call: &Call| found.purpose.shrinks && self.analysis.groups.of[call.callee] == found.group;
            let mut needs = Needs { arity: instance.arity, ..Needs::default() };
            needs.measures.resize(instance.body.values.len(), Vec::new());
            let (steers, guards) = steering(&instance.body, member, in_group);
            (needs.steers, needs.seeded) = (steers, !guards.is_empty());
            guards.into_iter().for_each(|guard| needs.demand_integer(&instance.body, guard));
            found.reached.push((member, Vec::new()));
            needs
        });
        if (extend(&mut needs.gives, gives) || is_new) && !found.stale.contains(&member) {
            found.stale.push(member);
        }
    }

    /// `target` is `None` where the block's value is the function's.
    fn sweep(
        &mut self,
        found: &mut Discovery,
        sweep: &mut Sweep<'a>,
        block: &'a Block,
        target: Option<Variable>,
    ) -> Outcome<()> {
        let (body, needs) = (sweep.body, &mut sweep.needs);
        match (&block.end, target) {
            (End::Yield(result), Some(target)) => needs.assign(body, target, *result),
            (End::Yield(result), None) => {
                needs.gives.clone().iter().for_each(|measure| needs.demand(body, *result, measure))
            }
            (End::Jump(label, arguments), _) => {
                let parameters = sweep.labels.iter().rev().find(|own| own.0 == *label).map_or(&[][..], |own| own.1);
                parameters.iter().zip(arguments).for_each(|(&target, &source)| needs.assign(body, target, source));
            }
            (End::Raise, _) => {}
        }
        block.statements.iter().rev().try_for_each(|statement| self.sweep_statement(found, sweep, statement))
    }

    fn sweep_statement(
        &mut self,
        found: &mut Discovery,
        sweep: &mut Sweep<'a>,
        statement: &'a Statement,
    ) -> Outcome<()> {
        let (body, needs, pays) = (sweep.body, &mut sweep.needs, found.purpose.cost.is_some());
        let demand_amount = |needs: &mut Needs, amount: &crate::specialise::Amount| {
            amount
                .iter()
                .flat_map(|term| &term.1)
                .for_each(|(variable, measure)| needs.demand(body, *variable, measure));
        };
        match &statement.operation {
            Operation::Construct { target, constructor, fields } => {
                let alternatives =
                    needs.measures[*target as usize].iter().filter_map(|measure| measure.unfold(constructor));
                for (field, factors) in alternatives.flatten().flat_map(|own| own.parts).collect::<Vec<_>>() {
                    factors.iter().for_each(|factor| needs.demand(body, fields[field], &factor.0));
                }
            }
            Operation::Unpack { subject, constructor, fields } => {
                unpack(needs, body, *subject, constructor, fields, found.purpose)
            }
            Operation::Charge(amount) if pays => demand_amount(needs, amount),
            Operation::Limit { target, measure, amount } => {
                if needs.isolate(body, *target).contains(measure) {
                    demand_amount(needs, amount);
                }
            }
            Operation::Within { target, source } => {
                needs.isolate(body, *target).iter().for_each(|measure| needs.demand(body, *source, measure));
            }
            Operation::Call(call) => self.sweep_call(found, sweep, call)?,
            Operation::Callback { amount, block } if pays => {
                demand_amount(needs, amount);
                block.statements.iter().rev().try_for_each(|inner| self.sweep_statement(found, sweep, inner))?;
            }
            Operation::Join { target, body, label, parameters, handler } => {
                self.sweep(found, sweep, handler, Some(*target))?;
                sweep.labels.push((*label, parameters));
                self.sweep(found, sweep, body, Some(*target))?;
                sweep.labels.pop();
            }
            operation @ (Operation::Branch { target, .. } | Operation::Try { target, .. }) => {
                operation.blocks().try_for_each(|block| self.sweep(found, sweep, block, Some(*target)))?;
            }
            Operation::Escape(blocks) => blocks.iter().try_for_each(|block| self.sweep(found, sweep, block, None))?,
            _ => {}
        }
        Ok(())
    }

    fn sweep_call(&mut self, found: &mut Discovery, sweep: &mut Sweep, call: &Call) -> Outcome<()> {
        let demanded = sweep.needs.isolate(sweep.body, call.target);
        let cost = found.purpose.cost.filter(|_| !call.free);
        if demanded.is_empty() && cost.is_none() {
            return Ok(());
        }
        let mut atoms = Vec::new();
        if call.callee == sweep.member {
            sweep.needs.version += usize::from(extend(&mut sweep.needs.gives, &demanded));
            atoms = sweep.needs.takes();
        } else if self.analysis.groups.of[call.callee] == found.group {
            self.reach(found, call.callee, &demanded);
            let callers = found.reached.iter_mut().filter(|own| own.0 == call.callee).map(|own| &mut own.1);
            callers.filter(|callers| !callers.contains(&sweep.member)).for_each(|callers| callers.push(sweep.member));
            atoms.extend(found.needs.get(&call.callee).into_iter().flat_map(Needs::takes));
        } else {
            if let Some(mode) = cost {
                atoms.extend(self.peak_of(call.callee, mode)?.iter().flat_map(|peak| peak.mix.taken_atoms()));
                if mode == Mode::Signed && self.analysis.groups.all[self.analysis.groups.of[call.callee]].signed {
                    atoms.extend(
                        self.net(call.callee, &[], found.purpose.degree, mode)?
                            .iter()
                            .flat_map(|net| net.taken_atoms()),
                    );
                }
            }
            for measure in demanded.iter().filter(|measure| measure.degree() <= found.purpose.degree) {
                if measure.is_max() {
                    atoms.extend(self.largest(call.callee, measure)?.iter().flat_map(|lemma| lemma.taken_atoms()));
                } else {
                    atoms.extend(self.sources(call.callee, measure, found.purpose.degree)?.iter().cloned());
                }
            }
        }
        atoms.iter().for_each(|atom| sweep.needs.demand_atom(sweep.body, atom, &call.arguments));
        Ok(())
    }
}

/// Says whether any was new.
fn extend(known: &mut Vec<Measure>, measures: &[Measure]) -> bool {
    let before = known.len();
    for measure in measures {
        if known.len() < MOST_MEASURES_OF_A_VARIABLE && !known.contains(measure) {
            known.push(measure.clone());
        }
    }
    known.len() > before
}

fn unpack(
    needs: &mut Needs,
    body: &Body,
    subject: Variable,
    constructor: &Constructor,
    fields: &[Variable],
    purpose: Purpose,
) {
    let family = &constructor.family;
    let mut measures = Vec::new();
    if !family.recursive {
        // In `match pop q with Some rest -> loop rest`, it is the `Some` that pays for the step.
        let under = |measure: &Measure| matches!(measure, Measure::Field(slot, _) if slot.constructor == *constructor);
        let is_result = matches!(body.values[body.whole(subject).0 as usize], Value::Result);
        let pays = purpose.shrinks || needs.gives.iter().any(Measure::is_indicator);
        if pays && is_result && needs.of(body, subject).iter().any(under) {
            measures.push(Measure::Count(constructor.clone()));
        }
    }
    let descends = fields
        .iter()
        .zip(&constructor.case().fields)
        .any(|(&field, own)| own.1.holds_nodes() && needs.steers[field as usize]);
    if constructor.case().is_inner() && (descends || needs.steers[subject as usize]) {
        measures.push(if family.is_large() {
            Measure::Size(family.clone())
        } else {
            Measure::Count(constructor.clone())
        });
        // Depth doubles the sizes to multiply, and seldom matters at high degrees.
        let with_depth = family.branching && purpose.degree <= 1 + u32::from(purpose.cost.is_some());
        measures.extend(with_depth.then(|| Measure::Depth(family.clone())));
        needs.seeded = true;
    }
    for (at, &field) in fields.iter().enumerate() {
        let demanded = needs.isolate(body, field);
        if !demanded.is_empty() {
            measures.extend(parents(constructor, at, &demanded, purpose));
        }
    }
    measures.iter().for_each(|measure| needs.demand(body, subject, measure));
}
