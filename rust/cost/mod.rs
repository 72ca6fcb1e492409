//! What things cost. Specialising says what happens, as an [`Event`], and [`price`] alone says what that costs under
//! each metric. The rest of this folder knows particular functions: primitives, printers, and those with a declaration.

mod declarations;
mod declared;
mod primitives;
pub mod printing;

pub use declarations::Declarations;
pub use declared::{Declared, DeclaredCosts, ResultSize, Terms};
use primitives::Allocation;
pub use primitives::{Arithmetic, Effects, Primitive, Time, Yield};

use crate::frontend::Loaded;
use crate::measure::{Measure, Variable};
use crate::outcome::Metric;
use crate::program::{Amount, Factor};
use crate::rational::Rational;

/// The most words that giving one argument to a function of several allocates: a header, two code pointers, an
/// arity, the argument and the function.
const CURRIED_CLOSURE_WORDS: i64 = 6;

/// An exception with a message of the runtime's own, such as `Invalid_argument "Array.make"` or a `Sys_error`.
const EXCEPTION_WORDS: i64 = 16;

/// What the runtime's library takes to build a class's table, which it keeps in maps: frames, and steps or words for each field.
const OBJECT_FRAMES: i64 = 24;
const OBJECT_STEPS: i64 = 256;

pub enum Event<'a> {
    /// An application that runs a function.
    Call {
        is_tail_call: bool,
    },
    /// One that only builds a closure.
    PartialApplication,
    /// This many arguments may be passed one at a time.
    Currying {
        arguments: usize,
    },
    Iterate,
    Allocate {
        words: u32,
    },
    Tick(Rational),
    /// An object is made, and the first time its class's table too.
    Object {
        fields: u32,
    },
    /// Functors are applied, whose bodies bind this many names. The values that they compute are apart.
    Instantiate {
        applications: usize,
        binders: usize,
    },
    /// A primitive returns this result.
    Primitive {
        primitive: &'a Primitive,
        result: Variable,
    },
    /// A primitive raises instead.
    PrimitiveFailure(&'a Primitive),
    /// A primitive copies, fills, compares, reads or writes this much, if that is known.
    Work(Option<Amount>),
    /// A printer puts out at most this many characters.
    Print {
        characters: Amount,
    },
    /// A printer goes over this many characters, in the library's own loops.
    Reprint {
        characters: Amount,
    },
}

/// `None` if the cost is not known. Neither match has a wildcard, so a new metric or event must be priced here.
pub fn price(metric: Metric, event: Event) -> Option<Amount> {
    use Metric::{Calls, Heap, Stack, StackNaive, Ticks, Time};
    let whole = |count: i64| Amount::constant(count.into());
    Some(match (event, metric) {
        (Event::Call { is_tail_call }, Stack) => whole((!is_tail_call).into()),
        (Event::Call { .. }, StackNaive | Calls | Time) => whole(1),
        (Event::Call { .. }, Heap | Ticks) => Amount::NOTHING,

        (Event::PartialApplication | Event::Iterate, Calls | Time) => whole(1),
        (Event::PartialApplication | Event::Iterate, Stack | StackNaive | Heap | Ticks) => Amount::NOTHING,

        (Event::Currying { arguments }, Heap) => whole(CURRIED_CLOSURE_WORDS * arguments as i64),
        (Event::Allocate { words }, Heap) => whole(words.into()),
        (Event::Primitive { primitive, result }, Heap) => allocation(primitive.allocation?, result),
        (Event::PrimitiveFailure(primitive), Heap) => whole(if primitive.may_raise { EXCEPTION_WORDS } else { 0 }),
        (
            Event::Currying { .. } | Event::Allocate { .. } | Event::Primitive { .. } | Event::PrimitiveFailure(_),
            Stack | StackNaive | Calls | Time | Ticks,
        ) => Amount::NOTHING,

        (Event::Object { fields }, Stack) => whole(OBJECT_FRAMES + 2 * i64::from(fields)),
        (Event::Object { fields }, StackNaive | Calls | Time | Heap) => whole(OBJECT_STEPS * (i64::from(fields) + 2)),
        (Event::Instantiate { applications, .. }, Stack) => whole(OBJECT_FRAMES + applications as i64),
        // A class or a recursive module among them calls the runtime's library.
        (Event::Instantiate { binders, .. }, StackNaive | Calls | Time) => whole(OBJECT_FRAMES * (binders as i64 + 1)),
        (Event::Instantiate { .. }, Heap) => return None,
        (Event::Object { .. } | Event::Instantiate { .. }, Ticks) => Amount::NOTHING,

        (Event::Tick(amount), Ticks) => Amount::constant(amount),
        (Event::Tick(_), Stack | StackNaive | Calls | Time | Heap) => Amount::NOTHING,

        (Event::Work(amount), Time) => amount?,
        (Event::Work(_), Stack | StackNaive | Calls | Heap | Ticks) => Amount::NOTHING,

        (Event::Print { characters }, Time) => characters.scaled(&printing::STEPS_PER_CHARACTER.into()),
        (Event::Print { characters }, Heap) => characters.scaled(&printing::WORDS_PER_CHARACTER.into()),
        (Event::Print { .. }, Stack | StackNaive | Calls | Ticks) => Amount::NOTHING,

        (Event::Reprint { characters }, StackNaive | Calls | Time | Heap) => {
            characters.scaled(&printing::CALLS_PER_CHARACTER.into())
        }
        (Event::Reprint { .. }, Stack | Ticks) => Amount::NOTHING,
    })
}

/// Whether it is a function of the standard library, or of a model, whose result is never negative.
pub fn returns_count(loaded: &Loaded, function: &str) -> bool {
    const COUNTED: [&str; 4] = ["List", "Hashtbl", "Buffer", "Queue"];
    let module = loaded.stands_for().or(loaded.is_standard.then(|| loaded.unit.name.trim_start_matches("Stdlib__")));
    module.is_some_and(|module| match function {
        "length" => COUNTED.contains(&module),
        "input" => module == "In_channel",
        _ => false,
    })
}

fn allocation(allocation: Allocation, result: Variable) -> Amount {
    let length = || vec![Factor { variable: result, measure: Measure::length() }];
    match allocation {
        Allocation::Words(words) => Amount::constant(words.into()),
        Allocation::Array => Amount::product(Rational::ONE, length()).plus(Amount::constant(Rational::ONE)),
        Allocation::Bytes => Amount::product(Rational::new(1, 8), length()).plus(Amount::constant(2.into())),
    }
}
