//! What `Printf` and `Format` do with the arguments of a format. Their own costs are in `stdlib.assume.mli`.
//!
//! A literal format says how many arguments follow, and which of them are functions that the printer calls:
//!
//! ```text
//! printf "%a: %t%S" show x action name      show is called on x; action is called; name is escaped
//! ```

use crate::ir::Conversion;

/// Escaping a string takes two loops. Grouping digits takes two loops and a call for each digit and separator.
pub const CALLS_PER_CHARACTER: i64 = 5;

/// The declared cost of a conversion covers going over this many digits.
const DIGITS_INCLUDED: u32 = 64;

/// The work for one conversion beyond the declared cost. Positions count the arguments after the format.
#[derive(Debug, PartialEq)]
pub enum Work {
    /// Calls the argument on the output, and for `%a` on the argument that follows.
    Call {
        function: usize,
        printed: Option<usize>,
    },
    /// Goes over the characters of this string.
    Escape(usize),
    /// Goes over as many digits as this integer says, whatever its sign.
    Precision(usize),
    Digits(u32),
}

/// The number of arguments that a format takes, and the work that they bring.
pub fn plan(conversions: &[Conversion]) -> (usize, Vec<Work>) {
    let (mut taken, mut work) = (0, Vec::new());
    for conversion in conversions {
        match conversion {
            Conversion::Digits(digits) => {
                work.extend((*digits > DIGITS_INCLUDED).then_some(Work::Digits(*digits)));
                continue;
            }
            Conversion::Printer => work.push(Work::Call { function: taken, printed: Some(taken + 1) }),
            Conversion::Action => work.push(Work::Call { function: taken, printed: None }),
            Conversion::QuotedText => work.push(Work::Escape(taken)),
            Conversion::Precision => work.push(Work::Precision(taken)),
            Conversion::Scalar | Conversion::Text | Conversion::Width | Conversion::Printed => {}
        }
        taken += 1;
    }
    (taken, work)
}
