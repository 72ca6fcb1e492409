//! The first-order program that the analysis reads: every callee is known, and every cost is explicit.

mod amount;
mod components;
mod division;
mod dump;
mod labels;
mod refunds;
mod relaxed;
mod renumber;
mod unmeasured;

use std::sync::Arc;

pub use amount::{Amount, Factor};
pub use components::components;
pub use division::Division;
pub use dump::dump;
pub use labels::Labels;
pub use refunds::PartlyMeasured;
pub use relaxed::{Relaxed, Site};
pub use renumber::Renumbering;
pub use unmeasured::Unmeasured;

use crate::formula::Class;
use crate::frontend::Loaded;
use crate::ir::{self, FunctionId, Span, Unit};
use crate::key::Key;
use crate::location::Location;
use crate::measure::{Constructor, FamilyKind, Linear, Measure, Slot, Variable};
use crate::outcome::{Assumption, Limit, Origin, Unknown, Untraced};

/// Indexes [`Program::instances`].
pub type InstanceId = usize;

pub struct Program {
    pub instances: Vec<Instance>,
    pub partly_measured: PartlyMeasured,
}

/// A function, specialised to the functions inside its arguments.
#[derive(Clone)]
pub struct Instance {
    pub key: Key,
    /// With its unit, such as `Stdlib.List.map`.
    pub name: Arc<str>,
    pub loaded: Arc<Loaded>,
    pub span: Span,
    pub is_loop: bool,
    /// The first variables are its captures and parameters.
    pub arity: usize,
    pub body: Body,
}

impl Instance {
    pub fn variable_name(&self, variable: Variable) -> Option<&str> {
        self.body.name(&self.loaded.unit, variable)
    }

    /// What it is and where it is bound, if the variable's size is unknown.
    pub fn untraced(&self, variable: Variable) -> Option<(Untraced, Span)> {
        let Value::Unknown(untraced, span) = self.body.values.get(variable as usize)? else { return None };
        let name = untraced.name.clone().or_else(|| self.variable_name(variable).map(Arc::from));
        Some((Untraced { name, source: untraced.source.clone() }, *span))
    }

    /// The path inside the file.
    pub fn entry_name(&self) -> &str {
        let module = crate::link::module_name(&self.loaded.unit.name);
        self.name.get(module.len() + 1..).unwrap_or(&self.name)
    }

    pub fn name_in_unit(&self) -> &str {
        self.name.split_once('.').map_or(&self.name, |(_unit, name)| name)
    }

    pub fn unknown(&self, origin: Origin, span: Span) -> Arc<Unknown> {
        Arc::new(Unknown { origin, location: self.location(span) })
    }

    pub fn at_limit(&self, limit: Limit) -> Arc<Unknown> {
        self.unknown(Origin::Limit(limit), self.span)
    }

    /// `None` unless the variable's size is unknown.
    pub fn unknown_size(&self, variable: Variable) -> Option<Arc<Unknown>> {
        self.untraced(variable).map(|(value, span)| self.unknown(Origin::Size(value), span))
    }

    /// The cost has a measure that is infinite on values that hold this constructor.
    pub fn barred(&self, constructor: &Constructor) -> Arc<Unknown> {
        self.unknown(Origin::Barred(constructor.label().into()), self.span)
    }

    /// The code that it specialises. An instance that only applies an entry has none.
    pub fn function(&self) -> Option<&ir::Function> {
        Some(&self.loaded.unit.functions[self.body.function?.index()])
    }

    pub fn location(&self, span: Span) -> Location {
        self.loaded.locations.of(span)
    }
}

#[derive(Clone, Default)]
pub struct Body {
    pub values: Vec<Value>,
    /// For each variable, its index in the IR function's names.
    pub origins: Vec<Option<u32>>,
    pub function: Option<FunctionId>,
    /// Each is an expression that is at least 0, and the fact that was known before it.
    pub facts: Vec<(Linear, Facts)>,
    pub block: Block,
    pub assumes: Vec<Assumption>,
    /// The variables that the user says are short, each with the attribute that says so.
    pub short: Vec<(Variable, Span)>,
    /// The primitives whose work it is charged for.
    pub work: Vec<Work>,
    /// The integers, strings and arrays that some branch depends on.
    pub tested: Vec<Variable>,
    /// Whether every call of itself halves or doubles one number, so that they nest a logarithm deep.
    pub halves: bool,
    /// Whether it calls itself, or another function, in a recursion that only some signs of its parameters end.
    pub has_exit_tests: bool,
    /// Whether its parameters may hold the program's own closures, although no formula can speak of what those hold.
    pub hides_captures: bool,
    pub division: Option<Division>,
    /// The function that it is the probe of.
    pub probes: Option<InstanceId>,
    /// Whether a reading that follows state and input puts a model in the place of some of it, or of what it calls.
    pub has_model: bool,
    /// Whether a reading that follows stores, and models libraries, would see more of the functions that it calls.
    pub has_places: bool,
    /// The parameters that say how much input is left.
    pub counters: Vec<Variable>,
    pub unmeasured: Vec<Unmeasured>,
    /// The fields and arrays that its own statements may set, or lend to code that is not analysed.
    pub writes: Labels,
}

#[derive(Clone)]
pub struct Work {
    pub span: Span,
    pub written: Arc<str>,
    /// It ends with the smaller of two operands, and is charged for one.
    pub is_comparison: bool,
}

/// The latest of the facts that hold at some point, as an index into [`Body::facts`].
pub type Facts = Option<usize>;

const STATEMENTS_OF_MOST_BODIES: usize = 32;

/// A proof looks at this many of the latest facts.
const FACTS_IN_VIEW: usize = 16;

/// And at this many of the earliest, which hold a loop's guard, unless they lie further back than that.
const FIRST_FACTS_IN_VIEW: usize = 4;
const FURTHEST_FACT: usize = 128;

/// What is known of a variable where it is bound. Sizes are only ever taken of the first five kinds.
#[derive(Clone, Debug)]
pub enum Value {
    Parameter,
    /// The result of a call.
    Result,
    /// Bound by some other statement.
    Bound,
    /// An integer that only facts describe. The expression is a likely bound on it.
    Estimated(Linear),
    /// Of unknown size.
    Unknown(Arc<Untraced>, Span),
    Integer(Linear),
    /// A string or array of this length.
    Sized(Linear),
    /// Built with a constructor that is not recursive.
    Built(Constructor, Vec<Variable>),
    /// A field of a type that is not recursive.
    Part(Variable, Slot),
    /// The same value, after a cast.
    Alias(Variable),
}

#[derive(Clone, Default)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub end: End,
    /// What holds at the end.
    pub facts: Facts,
}

#[derive(Clone, Default)]
pub enum End {
    Yield(Variable),
    Jump(u32, Vec<Variable>),
    #[default]
    Raise,
}

#[derive(Clone)]
pub struct Statement {
    pub operation: Operation,
    pub span: Span,
    pub facts: Facts,
}

/// A large program has millions of these, so the rare kinds keep their blocks in boxes.
#[derive(Clone)]
pub enum Operation {
    /// Builds a node of a recursive type.
    Construct {
        target: Variable,
        constructor: Constructor,
        fields: Vec<Variable>,
    },
    /// The subject has this constructor. Only a recursive type's fields are bound here.
    Unpack {
        subject: Variable,
        constructor: Constructor,
        fields: Vec<Variable>,
    },
    /// The statement's latest fact holds from here on.
    Assume,
    /// Frames that are held for a moment, or units of another metric that are spent.
    Charge(Amount),
    Call(Call),
    /// A measure of the target is at most an amount.
    Limit {
        target: Variable,
        measure: Measure,
        amount: Amount,
    },
    /// Each measure of the target is at most that of the source.
    Within {
        target: Variable,
        source: Variable,
    },
    /// A function whose code is not analysed runs the block: under `amount` frames, or up to `amount` times.
    Callback {
        amount: Amount,
        block: Box<Block>,
    },
    /// One of the blocks.
    Branch {
        target: Variable,
        blocks: Vec<Block>,
    },
    /// One of the blocks, none of which yields, or else the next statement.
    Escape(Vec<Block>),
    Join {
        target: Variable,
        body: Box<Block>,
        label: u32,
        parameters: Vec<Variable>,
        handler: Box<Block>,
    },
    Try {
        target: Variable,
        body: Box<Block>,
        handler: Box<Block>,
    },
    /// A cost that is not known. The statements around it pay for one call, and for the functions that it is given.
    Unknown(Arc<Unknown>),
    /// Costs nothing. `state/` replaces these by arguments and results.
    Cell(CellStep),
    /// Costs nothing, and tells `explain` that the last charge was a declared function's.
    Declared {
        written: Arc<str>,
        name: Arc<str>,
        class: Class,
    },
}

/// The label of the field that the models give to a channel and to a lexer's buffer. No source can spell it. It only
/// ever falls, so an old content is still an upper bound.
pub const UNREAD: &str = "#unread";

/// The label by which a unit's code knows a field.
pub fn cell_label(loaded: &Loaded, written: &str) -> Arc<str> {
    if written == &UNREAD[1..] && loaded.is_prelude() { UNREAD.into() } else { written.into() }
}

/// What happens to mutable fields, which go by their labels.
#[derive(Clone)]
pub enum CellStep {
    /// The record is [`Value::Built`] here.
    Create(Variable),
    /// The target is of unknown size, unless the field is followed.
    Load {
        target: Variable,
        record: Variable,
        field: Arc<str>,
    },
    Store {
        record: Variable,
        field: Arc<str>,
        content: Variable,
    },
    /// Code that is not seen may set any field with this label, or any at all.
    Disturb(Option<Arc<str>>),
}

#[derive(Clone)]
pub struct Call {
    pub target: Variable,
    pub callee: InstanceId,
    pub arguments: Vec<Variable>,
    /// Whether the call itself takes a frame or counts as a call.
    pub charged: bool,
    /// The callee's cost is not ours: it is a primitive, or a value that was computed earlier.
    pub free: bool,
    /// The handler that keeps it from being a tail call.
    pub handler: Option<Span>,
    pub written: Arc<str>,
}

impl Operation {
    fn has_blocks(&self) -> bool {
        matches!(
            self,
            Self::Branch { .. } | Self::Escape(_) | Self::Join { .. } | Self::Try { .. } | Self::Callback { .. }
        )
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let (many, one): (&[Block], _) = match self {
            Self::Branch { blocks, .. } | Self::Escape(blocks) => (blocks, None),
            Self::Join { body, handler, .. } | Self::Try { body, handler, .. } => {
                (std::slice::from_ref(&**body), Some(&**handler))
            }
            Self::Callback { block, .. } => (&[], Some(&**block)),
            _ => (&[], None),
        };
        many.iter().chain(one)
    }

    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let (many, one): (&mut [Block], _) = match self {
            Self::Branch { blocks, .. } | Self::Escape(blocks) => (blocks, None),
            Self::Join { body, handler, .. } | Self::Try { body, handler, .. } => {
                (std::slice::from_mut(&mut **body), Some(&mut **handler))
            }
            Self::Callback { block, .. } => (&mut [], Some(&mut **block)),
            _ => (&mut [], None),
        };
        many.iter_mut().chain(one)
    }
}

impl Block {
    fn shrink_to_fit(&mut self) {
        self.statements.shrink_to_fit();
        for statement in &mut self.statements {
            if let Operation::Branch { blocks, .. } | Operation::Escape(blocks) = &mut statement.operation {
                blocks.shrink_to_fit();
            }
            statement.operation.blocks_mut().for_each(Self::shrink_to_fit);
        }
    }

    /// Every statement at any depth, each before those inside it.
    pub fn all_statements(&self) -> Vec<&Statement> {
        let mut found = Vec::with_capacity(STATEMENTS_OF_MOST_BODIES);
        self.collect(&mut found);
        found
    }

    fn collect<'a>(&'a self, found: &mut Vec<&'a Statement>) {
        for statement in &self.statements {
            found.push(statement);
            if statement.operation.has_blocks() {
                statement.operation.blocks().for_each(|block| block.collect(found));
            }
        }
    }

    pub fn calls(&self) -> impl Iterator<Item = (&Statement, &Call)> {
        self.all_statements().into_iter().filter_map(|statement| match &statement.operation {
            Operation::Call(call) => Some((statement, call)),
            _ => None,
        })
    }
}

/// A size of a variable, in terms of the variables whose sizes are taken.
pub enum Extent {
    Constant(i64),
    Of(Variable, Measure),
    /// `max(0, e)`
    Integer(Linear),
    /// An integer whose coefficients grew too large to track.
    Lost,
}

impl Body {
    /// Gives back the room that was kept for more code, which is about as much as the code takes.
    pub fn shrink_to_fit(&mut self) {
        self.values.shrink_to_fit();
        self.origins.shrink_to_fit();
        self.facts.shrink_to_fit();
        self.block.shrink_to_fit();
    }

    pub fn name<'a>(&self, unit: &'a Unit, variable: Variable) -> Option<&'a str> {
        let origin = (*self.origins.get(variable as usize)?)?;
        Some(&unit.functions[self.function?.index()].variables[origin as usize])
    }

    pub fn known(&self, latest: Facts) -> Vec<&Linear> {
        let chain = std::iter::successors(latest, |&at| self.facts[at].1);
        let mut known: Vec<_> = chain.take(FURTHEST_FACT).map(|at| &self.facts[at].0).collect();
        if known.len() > FACTS_IN_VIEW + FIRST_FACTS_IN_VIEW {
            known.drain(FACTS_IN_VIEW..known.len() - FIRST_FACTS_IN_VIEW);
        }
        known
    }

    /// The integer, or the length, at the end of `path` inside a variable.
    pub fn linear(&self, variable: Variable, path: &[Slot], length: bool) -> Option<Linear> {
        match (&self.values[variable as usize], path) {
            (Value::Integer(linear), []) if !length => return Some(linear.clone()),
            (Value::Sized(linear), []) if length => return Some(linear.clone()),
            (Value::Alias(same), _) => return self.linear(*same, path, length),
            (Value::Part(subject, slot), _) => {
                return self.linear(*subject, &[std::slice::from_ref(slot), path].concat(), length);
            }
            (Value::Built(built, fields), [slot, rest @ ..]) => match slot.constructor.matches(built) {
                Some(true) => return self.linear(fields[slot.field], rest, length),
                Some(false) => return Some(Linear::default()),
                None => {}
            },
            _ => {}
        }
        Some(Linear::variable(0, length).moved(variable, path))
    }

    /// An expression from elsewhere, with `actual` giving our variable for each of its own.
    pub fn instantiate(&self, linear: &Linear, actual: impl Fn(Variable) -> Variable) -> Option<Linear> {
        linear.substitute(|quantity| self.linear(actual(quantity.variable), &quantity.path, quantity.length))
    }

    /// The variable that this one is a part of, and the fields that lead to it.
    pub fn whole(&self, variable: Variable) -> (Variable, Vec<Slot>) {
        match &self.values[variable as usize] {
            Value::Alias(same) => self.whole(*same),
            Value::Part(subject, slot) => {
                let (whole, mut path) = self.whole(*subject);
                path.push(slot.clone());
                (whole, path)
            }
            _ => (variable, Vec::new()),
        }
    }

    pub fn extent(&self, variable: Variable, measure: &Measure) -> Extent {
        match (&self.values[variable as usize], measure) {
            (_, Measure::Integer(linear)) => {
                self.instantiate(linear, |_| variable).map_or(Extent::Lost, Extent::Integer)
            }
            (Value::Alias(same), _) => self.extent(*same, measure),
            (Value::Part(subject, slot), _) => self.extent(*subject, &Measure::field(slot.clone(), measure.clone())),
            // A sequence from outside is measured as a list, and one of the program's closures is not that sequence.
            (Value::Built(built, _), _) if built.family.kind == FamilyKind::Closure && measure.is_of_list() => {
                Extent::Constant(0)
            }
            (Value::Built(built, fields), Measure::Field(slot, inner)) => match slot.constructor.matches(built) {
                Some(true) => self.extent(fields[slot.field], inner),
                Some(false) => Extent::Constant(0),
                None => Extent::Of(variable, measure.clone()),
            },
            (Value::Built(built, _), Measure::Count(counted)) if !counted.family.recursive => counted
                .matches(built)
                .map_or_else(|| Extent::Of(variable, measure.clone()), |is| Extent::Constant(is.into())),
            _ => Extent::Of(variable, measure.clone()),
        }
    }
}
