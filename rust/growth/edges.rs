//! What drives each call inside a recursive group.
//!
//! An argument counts only if it comes back round to the parameter that it was taken from. Such a cycle of parameters
//! is a *thread*, as in size-change termination (Lee, Jones and Ben-Amram, POPL 2001).
//!
//! ```text
//! let rec walk (Node kids) = List.map walk kids
//! walk → map   nests       map → map   goes along a list       map → walk   neither
//! ```

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Scanner;
use super::bodies::{Binding, GroupId};
use super::counting::{Counting, tests_remainder};
use super::descent::{Descent, Parameters, parameter};
use crate::measure::{Constructor, Linear, Variable};
use crate::outcome::MOST_FRAMES;
use crate::program::{Block, Body, Call, InstanceId, Operation, Statement, Value, components};

#[derive(Clone)]
pub struct Edge<'p> {
    pub caller: InstanceId,
    pub statement: &'p Statement,
    pub call: &'p Call,
    pub motion: Motion,
}

#[derive(Clone)]
pub enum Motion {
    /// It cannot repeat often: it halves a number, counts to a small one, or leads to no further call.
    Bounded,
    /// It goes down a tree, to this variable.
    Nests(Variable),
    /// It repeats at most as often as the smallest of these allows. They are in this instance's terms.
    Driven(InstanceId, Vec<Driver>),
    Unmeasured,
}

#[derive(Clone)]
pub enum Driver {
    /// The tail of a list.
    List(Variable),
    /// How far a counter has yet to go.
    Distance(Linear),
}

pub struct Recursion<'p> {
    pub edges: Vec<Edge<'p>>,
    /// For each member, the parameters whose threads go down something.
    pub steering: FxHashMap<InstanceId, Parameters>,
    pub has_unmeasured_cycle: OnceCell<bool>,
}

#[derive(Default)]
pub struct Tables<'p> {
    recursions: FxHashMap<GroupId, Rc<Recursion<'p>>>,
}

/// A call inside the group, with the constructors that the caller's variables are known to have there.
pub struct Step<'p> {
    pub caller: InstanceId,
    pub statement: &'p Statement,
    call: &'p Call,
    matched: Vec<(Variable, &'p Constructor)>,
}

/// An argument, or a part of one that is a tuple or a closure.
struct Passed {
    position: usize,
    variable: Variable,
    descent: Descent,
}

struct Verdict {
    motion: Motion,
    /// The one that decides the motion.
    thread: Option<usize>,
    /// The one that it halves.
    halves: Option<usize>,
}

impl Verdict {
    const BOUNDED: Self = Self { motion: Motion::Bounded, thread: None, halves: None };
}

/// The thread of each parameter of each member.
pub struct Threads {
    first_node: FxHashMap<InstanceId, usize>,
    of_node: Vec<usize>,
}

impl Threads {
    pub fn of(&self, id: InstanceId, position: usize) -> usize {
        self.of_node[self.first_node[&id] + position]
    }
}

fn collect_steps<'p>(
    caller: InstanceId,
    block: &'p Block,
    mut matched: Vec<(Variable, &'p Constructor)>,
    is_inside: &impl Fn(&Call) -> bool,
    steps: &mut Vec<Step<'p>>,
) {
    for statement in &block.statements {
        match &statement.operation {
            Operation::Unpack { subject, constructor, .. } => matched.push((*subject, constructor)),
            Operation::Call(call) if is_inside(call) => {
                steps.push(Step { caller, statement, call, matched: matched.clone() })
            }
            operation => {
                operation.blocks().for_each(|inner| collect_steps(caller, inner, matched.clone(), is_inside, steps))
            }
        }
    }
}

fn leaves(body: &Body, variable: Variable) -> Vec<Variable> {
    match &body.values[variable as usize] {
        Value::Built(_, fields) => fields.iter().flat_map(|&field| leaves(body, field)).collect(),
        Value::Alias(same) => leaves(body, *same),
        _ => vec![variable],
    }
}

impl<'p> Scanner<'p> {
    pub(super) fn recursion(&mut self, group: GroupId) -> Rc<Recursion<'p>> {
        if let Some(known) = self.edges.recursions.get(&group) {
            return known.clone();
        }
        let (members, mut steps) = (self.bodies.groups[group].clone(), Vec::new());
        let is_inside = |call: &Call| !call.free && self.bodies.group_of[call.callee] == group;
        for &member in members.iter() {
            collect_steps(member, &self.program.instances[member].body.block, Vec::new(), &is_inside, &mut steps);
        }
        let passed: Vec<_> = steps.iter().map(|step| self.passed(step)).collect();
        let threads = self.threads(&members, &steps, &passed);

        let verdicts: Vec<_> =
            steps.iter().zip(&passed).map(|(step, passed)| self.motion(step, passed, &steps, &threads)).collect();
        // If one call has nothing but a halving to end it, that ends the function's other calls that halve too.
        let only_halves = steps.iter().zip(&verdicts).filter(|(_, verdict)| matches!(verdict.motion, Motion::Bounded));
        let halving: Vec<_> = only_halves.filter_map(|(step, verdict)| Some((step.caller, verdict.halves?))).collect();

        let (mut edges, mut steering_threads) = (Vec::new(), Vec::new());
        for (step, Verdict { motion, thread, halves }) in steps.iter().zip(verdicts) {
            // So it does the call that makes an odd number even.
            let evens = |halved| thread == Some(halved) && tests_remainder(&self.program.instances[step.caller].body);
            let is_ended =
                halving.iter().any(|&(caller, halved)| caller == step.caller && (halves.is_some() || evens(halved)));
            let motion = if is_ended { Motion::Bounded } else { motion };
            edges.push(Edge { caller: step.caller, statement: step.statement, call: step.call, motion });
            steering_threads.extend(thread);
        }
        let steering_of = |&member: &InstanceId| {
            let positions = (0..self.program.instances[member].arity)
                .filter(|&at| steering_threads.contains(&threads.of(member, at)));
            (member, positions.fold(0, |all, at| all | parameter(at)))
        };
        let recursion = Rc::new(Recursion {
            edges,
            steering: members.iter().map(steering_of).collect(),
            has_unmeasured_cycle: OnceCell::new(),
        });
        self.edges.recursions.entry(group).or_insert(recursion).clone()
    }

    fn passed(&mut self, step: &Step) -> Vec<Passed> {
        let (body, mut known) = (&self.program.instances[step.caller].body, FxHashMap::default());
        let arguments = step.call.arguments.iter().enumerate();
        let parts = arguments
            .flat_map(|(position, &argument)| leaves(body, argument).into_iter().map(move |leaf| (position, leaf)));
        parts
            .map(|(position, variable)| Passed {
                position,
                variable,
                descent: self.descent(step.caller, variable, &mut known),
            })
            .collect()
    }

    fn threads(&self, members: &[InstanceId], steps: &[Step], passed: &[Vec<Passed>]) -> Threads {
        let (mut first_node, mut nodes, mut flows) = (FxHashMap::default(), 0, Vec::new());
        for &member in members {
            first_node.insert(member, nodes);
            nodes += self.program.instances[member].arity;
        }
        for (step, passed) in steps.iter().zip(passed) {
            for Passed { position, descent, .. } in passed {
                let sources =
                    (0..self.program.instances[step.caller].arity).filter(|&at| descent.any() & parameter(at) != 0);
                flows.extend(
                    sources.map(|at| (first_node[&step.caller] + at, first_node[&step.call.callee] + position)),
                );
            }
        }
        Threads { first_node, of_node: components(nodes, flows).1 }
    }

    fn motion(&self, step: &Step, passed: &[Passed], steps: &[Step], threads: &Threads) -> Verdict {
        let mut following = steps.iter().filter(|next| next.caller == step.call.callee);
        if following.all(|next| self.rules_out(step, next)) {
            return Verdict::BOUNDED;
        }
        let caller = &self.program.instances[step.caller];
        let (mut drivers, mut halves) = (Vec::new(), None);
        let (mut nests, mut may_nest, mut elsewhere) = (None, None, None);
        for part in passed {
            let thread = threads.of(step.call.callee, part.position);
            let returning = (0..caller.arity)
                .filter(|&at| threads.of(step.caller, at) == thread)
                .fold(0, |all, at| all | parameter(at));
            if part.descent.any() & returning == 0 {
                continue;
            }
            match self.counting(step, part.variable, thread, steps, threads) {
                Counting::Halves => halves = Some(thread),
                Counting::Toward(_, distance) if distance.as_constant().is_some_and(|most| most <= MOST_FRAMES) => {
                    return Verdict::BOUNDED;
                }
                Counting::Toward(guard, distance) if guard == step.caller => {
                    drivers.push((Driver::Distance(distance), thread))
                }
                Counting::Toward(guard, distance) => {
                    elsewhere = Some((Motion::Driven(guard, vec![Driver::Distance(distance)]), Some(thread)))
                }
                Counting::Not
                    if matches!(caller.body.values[part.variable as usize], Value::Integer(_) | Value::Sized(_)) => {}
                // A fold's accumulator may come back as a subtree, or larger. The list is what is sure to shrink.
                Counting::Not
                    if part.descent.nestings() & returning != 0 && !self.is_field(step.caller, part.variable) =>
                {
                    may_nest = may_nest.or(Some((Motion::Nests(part.variable), Some(thread))))
                }
                Counting::Not if part.descent.nestings() & returning != 0 => {
                    nests = nests.or(Some((Motion::Nests(part.variable), Some(thread))))
                }
                Counting::Not if part.descent.tails() & returning != 0 => {
                    drivers.push((Driver::List(part.variable), thread))
                }
                Counting::Not => {}
            }
        }
        // As for nesting: an accumulator that may come back shorter does not end a fold.
        let is_sure = |driver: &Driver| !matches!(driver, Driver::List(tail) if !self.is_field(step.caller, *tail));
        if drivers.iter().any(|(driver, _)| matches!(driver, Driver::List(_)) && is_sure(driver)) {
            drivers.retain(|(driver, _)| is_sure(driver));
        }
        let thread = drivers.first().map(|(_, thread)| *thread);
        let driven = thread
            .map(|_| (Motion::Driven(step.caller, drivers.into_iter().map(|(driver, _)| driver).collect()), thread));
        // In `go lo (mid - 1)` it is the halving that counts, and in `go (i + 1) (hash land mask)` the step.
        let (motion, thread) = nests
            .or(driven)
            .or(may_nest)
            .or(elsewhere)
            .unwrap_or((if halves.is_some() { Motion::Bounded } else { Motion::Unmeasured }, None));
        Verdict { motion, thread, halves }
    }

    /// Whether a match binds it, so that it is surely a part of what was matched.
    fn is_field(&self, id: InstanceId, variable: Variable) -> bool {
        let (whole, _) = self.program.instances[id].body.whole(variable);
        matches!(self.bodies.bindings(id).of.get(&whole), Some(Binding::Field(..) | Binding::Either(_)))
    }

    /// Whether the arguments of one call keep the callee from making the next, as in `if n < 0 then - f (-n)`.
    fn rules_out(&self, step: &Step, next: &Step) -> bool {
        let (body, bindings) = (&self.program.instances[step.caller].body, self.bodies.bindings(step.caller));
        let argument = |variable: Variable| step.call.arguments.get(variable as usize).copied();
        let differs = |(subject, wanted): &(Variable, &Constructor)| {
            let Some(argument) = argument(*subject) else { return false };
            match (&body.values[argument as usize], bindings.of.get(&argument)) {
                (Value::Built(built, _), _) | (_, Some(&Binding::Node(built, _))) => {
                    wanted.matches(built) == Some(false)
                }
                _ => false,
            }
        };
        let facts = body.known(step.statement.facts);
        let is_false = |fact: &Linear| {
            let is_of_parameters = fact.variables().all(|variable| argument(variable).is_some());
            let actual = is_of_parameters
                .then(|| body.instantiate(fact, |variable| step.call.arguments[variable as usize]))
                .flatten();
            actual.is_some_and(|actual| actual.negated().lower_bound(&facts) >= Some(1))
        };
        next.matched.iter().any(differs)
            || self.program.instances[next.caller].body.known(next.statement.facts).into_iter().any(is_false)
    }
}
