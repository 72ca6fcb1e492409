//! Function bodies: every intermediate value is named, and every local function is lifted out.

use serde::Deserialize;

use super::{BinderId, Construct, ConstructorId, FunctionId, Parameter, PathId, Span, TypeId, Unfollowed, Var};

/// Its variables start with the captures, then the parameters.
#[derive(Debug, Deserialize)]
pub struct Function {
    /// `Make.add` for a top-level function, `add.loop` for a local one, `add.fun` for an anonymous one.
    pub name: String,
    /// The top-level binding or class that holds it, such as `Make.add`. It ends in `_` if that has no name.
    pub owner: String,
    /// The parameter of the innermost functor whose body holds it.
    pub functor: Option<BinderId>,
    pub kind: FunctionKind,
    pub span: Span,
    pub captures: Vec<Parameter>,
    /// As many as the compiler takes in one call.
    pub parameters: Vec<Parameter>,
    /// A variable where the source does not show it.
    pub result: TypeId,
    /// The registers that a direct call fills: a tupled function's components, and the closure if it may need one.
    pub machine_arguments: u32,
    /// The source's name for each variable; empty for an intermediate value.
    pub variables: Vec<String>,
    /// The variables that a `bounds.short` attribute speaks of, each with the attribute.
    pub short: Vec<(Var, Span)>,
    pub body: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum FunctionKind {
    Function,
    /// A `for` or `while` loop, which runs in its caller's frame and repeats by calling itself.
    Loop,
    /// The initialiser of a top-level value. It has no parameters.
    Value,
}

#[derive(Debug, Deserialize)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub end: End,
}

impl Block {
    /// Whether it charges a tick, or can run any code but its own and the runtime system's.
    pub fn may_tick(&self) -> bool {
        self.statements.iter().any(|statement| match &statement.operation {
            Operation::Tick(_) | Operation::Apply { .. } | Operation::Force(_) | Operation::Unsupported(..) => true,
            Operation::Send { .. } | Operation::Instantiate(_) => true,
            Operation::Primitive { provider, .. } => *provider != Provider::Runtime,
            operation => operation.blocks().into_iter().any(Self::may_tick),
        })
    }
}

impl Operation {
    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Self::If { then, otherwise, .. } => vec![then, otherwise],
            Self::Match { arms, default, .. } => arms.iter().map(|arm| &arm.body).chain(default).collect(),
            Self::Switch { cases, default, .. } => cases.iter().map(|(_, block)| block).chain([default]).collect(),
            Self::Choice(blocks) => blocks.iter().collect(),
            Self::Join { body, handler, .. } | Self::Try { body, handler } => vec![body, handler],
            _ => Vec::new(),
        }
    }

    /// The variables that it uses, without those of its blocks.
    pub fn operands(&self) -> Vec<Var> {
        match self {
            Self::Construct { fields: vars, .. }
            | Self::Bundle { held: vars, .. }
            | Self::Array { elements: vars, .. }
            | Self::Closure { captures: vars, .. }
            | Self::Primitive { arguments: vars, .. }
            | Self::Unsupported(_, vars) => vars.clone(),
            Self::Field { subject: var, .. }
            | Self::Member { bundle: var, .. }
            | Self::Lazy { thunk: var, .. }
            | Self::Force(var)
            | Self::Format(var, _)
            | Self::Token(Token { buffer: var, .. })
            | Self::If { test: var, .. }
            | Self::Match { subject: var, .. }
            | Self::Switch { subject: var, .. } => vec![*var],
            Self::Apply { callee: first, arguments, .. } | Self::Send { receiver: first, arguments, .. } => {
                [&[*first], &arguments[..]].concat()
            }
            Self::Read { cell, .. } => cell.iter().map(|cell| cell.record).collect(),
            Self::Write { cell, content, .. } => vec![cell.record, *content],
            Self::Compare { left, right, .. } => vec![*left, *right],
            Self::Integer(_) | Self::Text(_) | Self::Scalar | Self::Global { .. } | Self::Unknown(..) => Vec::new(),
            Self::Module(_) | Self::Instantiate(_) | Self::Tick(_) | Self::UnknownTick | Self::Allocate(_) => {
                Vec::new()
            }
            Self::Iterate | Self::Refill | Self::Choice(_) | Self::Join { .. } | Self::Try { .. } => Vec::new(),
        }
    }
}

impl Block {
    /// Every statement at any depth.
    pub fn visit<'b>(&'b self, visit: &mut impl FnMut(&'b Statement)) {
        for statement in &self.statements {
            visit(statement);
            statement.operation.blocks().into_iter().for_each(|block| block.visit(visit));
        }
    }
}

#[derive(Debug, Deserialize)]
pub struct Statement {
    pub target: Var,
    pub operation: Operation,
    pub span: Span,
}

#[derive(Debug, Deserialize)]
pub enum End {
    /// The block's value.
    Yield(Var),
    /// Goes to the handler of the enclosing [`Operation::Join`] with this label, from any depth in its body.
    Jump { label: u32, arguments: Vec<Var> },
    /// Also ends a failed match, `assert false` and a refuted case.
    Raise,
}

#[derive(Debug, Deserialize)]
pub enum Operation {
    /// An `int` or `char` literal.
    Integer(i64),
    /// A string literal of this length.
    Text(u32),
    /// A value that has no size and holds no function, such as a float literal.
    Scalar,
    /// A value bound outside any function. `written` is the name as a user would write it, such as `List.map`.
    Global {
        path: PathId,
        written: String,
        /// A variable, outside the body of a functor.
        ty: TypeId,
    },
    /// `words` is what the native code allocates, header included: 0 for a constant.
    Construct {
        constructor: ConstructorId,
        fields: Vec<Var>,
        words: u32,
    },
    /// An immutable field of a tuple, a record, or an inline record whose constructor is known.
    Field {
        subject: Var,
        constructor: ConstructorId,
        index: u32,
    },
    /// The content of a mutable field, `ref`s included. `place` is the source's name for it.
    Read {
        place: String,
        /// `None` where a pattern reads it.
        cell: Option<Cell>,
        /// The record's constructor, unless a primitive such as `!` reads it.
        holder: Option<ConstructorId>,
        ty: TypeId,
    },
    /// Sets a mutable field. `:=` is a primitive.
    Write {
        cell: Cell,
        content: Var,
        holder: ConstructorId,
    },
    Unknown(Unfollowed, TypeId),
    /// A module that is bound outside any function, as a value.
    Module(PathId),
    /// Applies the functors of a module that is written inside a function.
    Instantiate(BinderId),
    /// A structure that is written inside a function, or an object. The first member of a name counts.
    Bundle {
        names: Vec<String>,
        /// One for each name, and then the bundles that it inherits from, the last first.
        held: Vec<Var>,
        /// For an object, the number of its class's own fields.
        fields: Option<u32>,
    },
    /// A value or a module inside one of those, or an inherited method.
    Member {
        bundle: Var,
        path: Vec<String>,
        written: String,
    },
    /// Calls a method, which takes its object before these arguments.
    Send {
        receiver: Var,
        name: String,
        arguments: Vec<Var>,
        types: Vec<TypeId>,
        position: Position,
    },
    /// An array literal.
    Array {
        elements: Vec<Var>,
        /// Whether each is written as a function.
        are_functions: bool,
        words: u32,
    },
    /// Functions of one `let rec` share their captures, and name each other by building the closure with 0 words.
    Closure {
        function: FunctionId,
        captures: Vec<Var>,
        words: u32,
    },
    /// Suspends a closure of one ignored parameter.
    Lazy {
        thunk: Var,
        words: u32,
    },
    Force(Var),
    /// Any number of arguments, in the order of the callee's type, with omitted optional ones made explicit.
    Apply {
        callee: Var,
        arguments: Vec<Var>,
        types: Vec<TypeId>,
        position: Position,
        linkage: Linkage,
    },
    /// The variable, which is a literal format with these conversions.
    Format(Var, Vec<Conversion>),
    /// A saturated external. `path` leads to its declaration.
    /// Control flow (`&&`, `|>`, `raise`, `Lazy.force`), `fst`, `snd` and `!` never come here.
    Primitive {
        name: String,
        arguments: Vec<Var>,
        types: Vec<TypeId>,
        path: PathId,
        written: String,
        provider: Provider,
    },
    /// A comparison of two `int`s or `char`s.
    Compare {
        relation: Relation,
        left: Var,
        right: Var,
    },
    /// The program's own charge, as a decimal or a fraction: `2`, `-0.5`, `1/3`.
    Tick(String),
    /// A charge of an amount that is not a literal.
    UnknownTick,
    /// Words that the native code may allocate with no operation of their own, such as a float's box.
    Allocate(u32),
    /// The start of a loop's iteration.
    Iterate,
    /// The start of an action of ocamllex.
    Token(Token),
    /// The start of the code with which a rule of ocamllex fetches more input, and tries again.
    Refill,
    If {
        test: Var,
        then: Block,
        otherwise: Block,
    },
    /// `default` is present unless every constructor of the type has an arm.
    Match {
        subject: Var,
        arms: Vec<Arm>,
        default: Option<Block>,
    },
    Switch {
        subject: Var,
        cases: Vec<(i64, Block)>,
        default: Block,
    },
    /// One of the blocks, by a test that says nothing about sizes.
    Choice(Vec<Block>),
    /// A join point, for code that several paths reach. One that a single path reaches is placed there instead.
    Join {
        body: Block,
        label: u32,
        parameters: Vec<Var>,
        handler: Block,
    },
    /// The handler binds its exception with [`Operation::Unknown`].
    Try {
        body: Block,
        handler: Block,
    },
    /// A construct that cannot be lowered, with the values that it may call.
    Unsupported(Construct, Vec<Var>),
}

/// A mutable field of a record.
#[derive(Debug, Deserialize)]
pub struct Cell {
    pub record: Var,
    pub field: String,
}

/// Whose code an external runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Provider {
    /// The compiler's, or the runtime system's.
    Runtime,
    /// A C function that is `[@@noalloc]`, so that it can neither allocate nor call OCaml.
    LeafStub,
    Stub,
}

/// How the compiler reaches a callee, as far as it is sure to. That decides how many registers the call fills.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Linkage {
    /// The function calls itself, which is a jump with any number of arguments.
    Itself,
    Direct,
    /// Through the closure, which is one more argument.
    Generic,
    /// It is the `Raml.tick` behind the [`Operation::Tick`] before it.
    Charge,
    /// It is the `Lexing.engine` of a rule of ocamllex. Its last argument is the buffer.
    Engine,
    /// As `Generic`, with one argument, and a result of this type, which may be `Seq.node`.
    Sequence(TypeId),
}

/// What the tables of ocamllex show of a token.
#[derive(Debug, Deserialize)]
pub struct Token {
    pub buffer: Var,
    pub may_be_empty: bool,
    /// The most symbols that the rule reads past the token.
    pub lookahead: u32,
    /// Whether it may also read all the rest of the input.
    pub is_far: bool,
}

/// Each takes one argument, except `Digits` and `Characters`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
pub enum Conversion {
    Scalar,
    Text,
    /// `%S`
    QuotedText,
    /// A `*` that only C code or a blit obeys.
    Width,
    /// The `*` of `%#.*d`, `%.*H` or `%.*F`, which go over their digits again.
    Precision,
    /// The same as a literal.
    Digits(u32),
    /// The most that the format prints, apart from strings, printers and each `*`.
    Characters(i64),
    /// The two arguments of `%a`.
    Printer,
    Printed,
    /// `%t`
    Action,
}

#[derive(Debug, Deserialize)]
pub struct Arm {
    pub constructor: ConstructorId,
    /// One for each field. That of a mutable field is never used.
    pub fields: Vec<Var>,
    pub body: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Position {
    Tail,
    /// It would be a tail call but for the handler at this span.
    UnderHandler(Span),
    Inner,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Relation {
    Less,
    LessOrEqual,
    Equal,
    NotEqual,
}
