//! The program as the scan reads it: its recursive groups, and what binds each variable.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ended::{EndedArguments, ended_arguments};
use crate::ir::Span;
use crate::measure::{Constructor, Layout, Measure, Slot, Variable};
use crate::program::{Amount, Block, Body, Call, CellStep, End, InstanceId, Operation, Program, components};

pub type GroupId = usize;

pub struct Bodies<'p> {
    program: &'p Program,
    /// Callees come before their callers.
    pub groups: Vec<Rc<[InstanceId]>>,
    pub group_of: Vec<GroupId>,
    /// For each group, its statements if it is recursive, and otherwise 0.
    pub recursive_statements: Vec<usize>,
    bindings: Vec<OnceCell<Rc<Bindings<'p>>>>,
    paths: FxHashMap<Slot, Rc<[Vec<Slot>]>>,
}

/// What the statements of one body bind.
pub struct Bindings<'p> {
    pub of: FxHashMap<Variable, Binding<'p>>,
    /// `None` if it never returns.
    pub result: Option<Variable>,
    pub ended: EndedArguments,
    /// The record and the field that a variable was read from.
    pub loads: FxHashMap<Variable, (Variable, &'p Arc<str>)>,
}

pub enum Binding<'p> {
    Node(&'p Constructor, &'p [Variable]),
    /// A field of this node.
    Field(Variable, Slot),
    /// One of these, or a value that is no larger.
    Either(Vec<Variable>),
    Result(&'p Call, Span),
    Limited(Vec<(&'p Measure, &'p Amount)>),
}

impl<'p> Bodies<'p> {
    pub fn new(program: &'p Program) -> Self {
        let instances = program.instances.iter().enumerate();
        let calls = instances
            .flat_map(|(caller, instance)| instance.body.block.calls().map(move |(_, call)| (caller, call.callee)));
        let (mut groups, group_of) = components(program.instances.len(), calls);
        groups.iter_mut().for_each(|members| members.sort_by_key(|&member| program.instances[member].key));
        let statements = |members: &Vec<InstanceId>| {
            let blocks = || members.iter().map(|&member| &program.instances[member].body.block);
            let is_recursive =
                blocks().flat_map(Block::calls).any(|(_, call)| group_of[call.callee] == group_of[members[0]]);
            if is_recursive { blocks().map(|block| block.all_statements().len()).sum() } else { 0 }
        };
        let recursive_statements = groups.iter().map(statements).collect();
        let groups = groups.into_iter().map(Rc::from).collect();
        Self {
            program,
            groups,
            group_of,
            recursive_statements,
            bindings: vec![OnceCell::new(); program.instances.len()],
            paths: FxHashMap::default(),
        }
    }

    /// The ways from a field to the nodes of its own family in it: none for a payload, the empty one for a child.
    pub fn paths_to_nodes(&mut self, slot: &Slot) -> Rc<[Vec<Slot>]> {
        if let Some(known) = self.paths.get(slot) {
            return known.clone();
        }
        self.paths.entry(slot.clone()).or_insert(paths_to_nodes(slot.layout()).into()).clone()
    }

    pub fn bindings(&self, id: InstanceId) -> Rc<Bindings<'p>> {
        self.bindings[id].get_or_init(|| Rc::new(Bindings::new(&self.program.instances[id].body))).clone()
    }
}

impl<'p> Bindings<'p> {
    fn new(body: &'p Body) -> Self {
        let result = if let End::Yield(result) = body.block.end { Some(result) } else { None };
        let ended = ended_arguments(&body.block);
        let mut bindings = Self { of: FxHashMap::default(), result, ended, loads: FxHashMap::default() };
        bindings.read(&body.block, None, &mut FxHashMap::default());
        bindings
    }

    /// Whether the body builds an inner node of a tree from leaves alone, as an insertion does.
    pub fn sprouts(&self) -> bool {
        let children = |variable: &Variable| {
            let Binding::Node(constructor, fields) = self.of.get(variable)? else { return None };
            let layouts = constructor.case().fields.iter().map(|(_, layout)| layout);
            let children = layouts.zip(*fields).filter(|(layout, _)| layout.holds_nodes()).map(|(_, child)| child);
            constructor.family.branching.then(|| children.collect::<Vec<_>>())
        };
        let is_leaf = |variable: &&Variable| children(variable).is_some_and(|below| below.is_empty());
        self.of.keys().filter_map(children).any(|below| !below.is_empty() && below.iter().all(is_leaf))
    }

    fn may_be(&mut self, target: Variable, source: Variable) {
        if let Binding::Either(sources) = self.of.entry(target).or_insert(Binding::Either(Vec::new())) {
            sources.push(source);
        }
    }

    fn read(&mut self, block: &'p Block, target: Option<Variable>, join_points: &mut FxHashMap<u32, &'p [Variable]>) {
        for statement in &block.statements {
            let mut inner_target = None;
            match &statement.operation {
                Operation::Construct { target, constructor, fields } => {
                    drop(self.of.insert(*target, Binding::Node(constructor, fields)))
                }
                Operation::Unpack { subject, constructor, fields } => {
                    let field = |field| Binding::Field(*subject, Slot { constructor: constructor.clone(), field });
                    self.of.extend(fields.iter().enumerate().map(|(at, &variable)| (variable, field(at))));
                }
                Operation::Call(call) => drop(self.of.insert(call.target, Binding::Result(call, statement.span))),
                Operation::Limit { target, measure, amount } => {
                    if let Binding::Limited(limits) = self.of.entry(*target).or_insert(Binding::Limited(Vec::new())) {
                        limits.push((measure, amount));
                    }
                }
                Operation::Within { target, source } => self.may_be(*target, *source),
                Operation::Branch { target, .. } | Operation::Try { target, .. } => inner_target = Some(*target),
                Operation::Join { target, label, parameters, .. } => {
                    join_points.insert(*label, parameters);
                    inner_target = Some(*target);
                }
                Operation::Cell(CellStep::Load { target, record, field }) => {
                    self.loads.insert(*target, (*record, field));
                }
                Operation::Assume
                | Operation::Cell(_)
                | Operation::Charge(_)
                | Operation::Callback { .. }
                | Operation::Escape(_)
                | Operation::Unknown(_)
                | Operation::Declared { .. } => {}
            }
            statement.operation.blocks().for_each(|inner| self.read(inner, inner_target, join_points));
        }
        match (&block.end, target) {
            (End::Yield(result), Some(target)) => self.may_be(target, *result),
            (End::Jump(label, arguments), _) => {
                let parameters = join_points.get(label).copied().into_iter().flatten();
                parameters.zip(arguments).for_each(|(&parameter, &argument)| self.may_be(parameter, argument));
            }
            (End::Yield(_) | End::Raise, _) => {}
        }
    }
}

impl Slot {
    pub fn layout(&self) -> &Layout {
        &self.constructor.case().fields[self.field].1
    }
}

fn paths_to_nodes(layout: &Layout) -> Vec<Vec<Slot>> {
    let (family, arguments) = match layout {
        Layout::Other | Layout::Parameter(_) => return Vec::new(),
        Layout::Node | Layout::NodeOrParameter(_) => return vec![Vec::new()],
        Layout::Container(family, arguments) => (family, arguments),
    };
    let mut paths = Vec::new();
    for constructor in family.constructors() {
        for slot in (0..constructor.arity()).map(|field| Slot { constructor: constructor.clone(), field }) {
            let inner = paths_to_nodes(&slot.layout().applied(arguments));
            paths.extend(inner.into_iter().map(|rest| [vec![slot.clone()], rest].concat()));
        }
    }
    paths
}
