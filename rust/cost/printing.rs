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

/// A character is padded, put into a buffer that doubles, and taken out again. Each of those fills or copies it.
pub const STEPS_PER_CHARACTER: i64 = 12;

/// The same copies, at eight characters to a word.
pub const WORDS_PER_CHARACTER: i64 = 2;

/// `%S` writes a byte as `\255` at most.
pub const LONGEST_ESCAPE: i64 = 4;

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

/// What a format prints: this many characters, and these multiples of its arguments' sizes.
pub struct Output {
    pub characters: i64,
    /// Each with its position.
    pub strings: Vec<(usize, i64)>,
    pub widths: Vec<(usize, i64)>,
}

/// `None` if the format does not say.
pub fn output(conversions: &[Conversion]) -> Option<Output> {
    let (mut characters, mut strings, mut widths, mut taken) = (None, Vec::new(), Vec::new(), 0);
    for conversion in conversions {
        match conversion {
            Conversion::Characters(count) => {
                characters = Some(count.saturating_add(characters.unwrap_or(0)));
                continue;
            }
            Conversion::Digits(_) => continue,
            Conversion::Text => strings.push((taken, 1)),
            Conversion::QuotedText => strings.push((taken, LONGEST_ESCAPE)),
            // Grouping adds a separator to the digits.
            Conversion::Width | Conversion::Precision => widths.push((taken, 2)),
            Conversion::Scalar | Conversion::Printer | Conversion::Printed | Conversion::Action => {}
        }
        taken += 1;
    }
    Some(Output { characters: characters?, strings, widths })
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
            Conversion::Characters(_) => continue,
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
