//! Function bodies: every intermediate value is named, and every local function is lifted out.

use serde::Deserialize;

use super::{ConstructorId, FunctionId, Parameter, PathId, Span, Var};

/// Its variables start with the captures, then the parameters.
#[derive(Debug, Deserialize)]
pub struct Function {
    /// `Make.add` for a top-level function, `add.loop` for a local one, `add.fun` for an anonymous one.
    pub name: String,
    pub kind: FunctionKind,
    pub span: Span,
    pub captures: Vec<Parameter>,
    /// As many as the compiler takes in one call.
    pub parameters: Vec<Parameter>,
    /// The registers that a direct call fills: a tupled function's components, and the closure if it may need one.
    pub machine_arguments: u32,
    /// The source's name for each variable; empty for an intermediate value.
    pub variables: Vec<String>,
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
        is_function: bool,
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
    },
    /// A value that the analysis cannot follow, with a noun phrase for it: "a cyclic value", "a packed module".
    Unknown(String),
    /// A value inside an unpacked first-class module.
    Member {
        module: Var,
        written: String,
    },
    /// An array literal.
    Array {
        length: u32,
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
        position: Position,
        returns_function: bool,
        /// For each argument, the number of arrows in its type as written. Empty if they are all 0.
        arrows: Vec<u32>,
    },
    /// A saturated external. `path` leads to its declaration, and `builtin` says that the compiler or the runtime
    /// system provides it. Control flow (`&&`, `|>`, `raise`, `Lazy.force`), `fst`, `snd` and `!` never come here.
    Primitive {
        name: String,
        arguments: Vec<Var>,
        path: PathId,
        written: String,
        builtin: bool,
    },
    /// A comparison of two `int`s or `char`s.
    Compare {
        relation: Relation,
        left: Var,
        right: Var,
    },
    /// The program's own charge, as a decimal or a fraction: `2`, `-0.5`, `1/3`.
    Tick(String),
    /// Words that the native code may allocate with no operation of their own, such as a float's box.
    Allocate(u32),
    /// The start of a loop's iteration.
    Iterate,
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
    /// A construct that cannot be lowered, with a noun phrase for it: "a method call".
    Unsupported(String),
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
