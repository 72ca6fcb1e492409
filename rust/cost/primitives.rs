//! Reads `primitives.txt` and `stubs.txt`, which have one row for each primitive.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub struct Primitive {
    /// `None` if it is not known, here and for `time`.
    pub allocation: Option<Allocation>,
    /// Whether it may allocate an exception and raise it. Comparing functions does too, but is assumed not to happen.
    pub may_raise: bool,
    pub time: Option<Time>,
    pub result: Yield,
    pub runs_ocaml_code: bool,
    pub effects: Effects,
}

#[derive(Clone, Copy)]
pub enum Allocation {
    Words(i64),
    /// A word for each element of the result, and a header.
    Array,
    /// The result's bytes, padded, and a header.
    Bytes,
}

/// What the work grows with. A number is an argument's position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Time {
    Constant,
    Result,
    Length(usize),
    Integer(usize),
    Whole(usize),
    /// The smaller of the first two arguments.
    Compared,
    /// The whole of an argument, but 1 for a value whose type is a variable.
    Hashed(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effects {
    None,
    Memory,
    Process,
    System,
}

/// What is known of the result.
#[derive(Clone, Copy)]
pub enum Yield {
    Unknown,
    /// It has no size, and is no function.
    Data,
    /// The content of a mutable place.
    Read,
    /// The same, or for a write nothing. Either shows that the index lies within the sequence.
    CheckedRead,
    CheckedWrite,
    /// The argument itself.
    Same,
    /// The argument, at any other type.
    Cast,
    Length,
    /// A string or array whose length is this argument.
    OfLength(usize),
    /// A number from 0 to this argument, if that is not negative.
    Count(usize),
    /// A number from 0 to this one.
    AtMost(usize),
    /// One as long as both arguments together.
    Appended,
    PrintedInteger,
    PrintedFloat,
    Arithmetic(Arithmetic),
}

#[derive(Clone, Copy)]
pub enum Arithmetic {
    Add,
    Subtract,
    Negate,
    Next,
    Previous,
    Multiply,
    Divide,
    Remainder,
    Mask,
    ShiftLeft,
    ShiftRight,
    ShiftSigned,
    Not,
}

const TABLE: &str = include_str!("primitives.txt");
const STUBS: &str = include_str!("stubs.txt");

fn lines(table: &str) -> impl Iterator<Item = &str> {
    table.lines().filter(|line| !line.starts_with('#'))
}

/// A word, and the position after its colon.
fn with_position(cell: &str) -> Option<(&str, Option<usize>)> {
    match cell.split_once(':') {
        Some((word, position)) => Some((word, Some(position.parse().ok()?))),
        None => Some((cell, None)),
    }
}

fn result(cell: &str) -> Option<Yield> {
    use Arithmetic::*;
    Some(match with_position(cell)? {
        ("?", None) => Yield::Unknown,
        ("data", None) => Yield::Data,
        ("read", None) => Yield::Read,
        ("checked-read", None) => Yield::CheckedRead,
        ("checked-write", None) => Yield::CheckedWrite,
        ("same", None) => Yield::Same,
        ("cast", None) => Yield::Cast,
        ("length", None) => Yield::Length,
        ("of-length", Some(position)) => Yield::OfLength(position),
        ("count", Some(position)) => Yield::Count(position),
        ("at-most", Some(most)) => Yield::AtMost(most),
        ("appended", None) => Yield::Appended,
        ("printed-integer", None) => Yield::PrintedInteger,
        ("printed-float", None) => Yield::PrintedFloat,
        (operation, _) => Yield::Arithmetic(match operation {
            "add" => Add,
            "subtract" => Subtract,
            "negate" => Negate,
            "next" => Next,
            "previous" => Previous,
            "multiply" => Multiply,
            "divide" => Divide,
            "remainder" => Remainder,
            "mask" => Mask,
            "shift-left" => ShiftLeft,
            "shift-right" => ShiftRight,
            "shift-signed" => ShiftSigned,
            "not" => Not,
            _ => return None,
        }),
    })
}

fn row(line: &str) -> Option<(&str, Primitive)> {
    let [name, words, time, yielded, callbacks, effects] = line.split_whitespace().collect::<Vec<_>>()[..] else {
        return None;
    };
    let primitive = Primitive {
        allocation: match words.trim_end_matches('!') {
            "?" => None,
            "array" => Some(Allocation::Array),
            "bytes" => Some(Allocation::Bytes),
            number => Some(Allocation::Words(number.parse().ok()?)),
        },
        may_raise: words.ends_with('!'),
        time: match with_position(time)? {
            ("?", None) => None,
            ("1", None) => Some(Time::Constant),
            ("result", None) => Some(Time::Result),
            ("length", Some(position)) => Some(Time::Length(position)),
            ("integer", Some(position)) => Some(Time::Integer(position)),
            ("compared", None) => Some(Time::Compared),
            ("hashed", Some(position)) => Some(Time::Hashed(position)),
            ("whole", Some(position)) => Some(Time::Whole(position)),
            _ => return None,
        },
        result: result(yielded)?,
        runs_ocaml_code: ["no", "yes"].iter().position(|answer| *answer == callbacks)? == 1,
        effects: match effects {
            "none" => Effects::None,
            "memory" => Effects::Memory,
            "process" => Effects::Process,
            "system" => Effects::System,
            _ => return None,
        },
    };
    Some((name, primitive))
}

impl Primitive {
    /// What `[@@noalloc]` says of any C function.
    pub const LEAF_STUB: Self = Self {
        allocation: Some(Allocation::Words(0)),
        may_raise: false,
        time: None,
        result: Yield::Unknown,
        runs_ocaml_code: false,
        effects: Effects::System,
    };

    pub fn named(name: &str) -> Option<&'static Self> {
        static ROWS: LazyLock<FxHashMap<&str, Primitive>> = LazyLock::new(|| lines(TABLE).filter_map(row).collect());
        ROWS.get(name)
    }

    /// A C function of a library, by its symbol.
    pub fn of_library(name: &str) -> Option<&'static Self> {
        static ROWS: LazyLock<FxHashMap<&str, Primitive>> = LazyLock::new(|| lines(STUBS).filter_map(row).collect());
        ROWS.get(name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_read_and_no_name_has_two() {
        let mut names: Vec<_> =
            lines(TABLE).chain(lines(STUBS)).map(|line| row(line).unwrap_or_else(|| panic!("{line}")).0).collect();
        names.sort_unstable();
        assert_eq!(names.windows(2).find(|pair| pair[0] == pair[1]), None);
        let blit = Primitive::named("caml_blit_bytes").unwrap();
        assert_eq!((blit.time, blit.effects), (Some(Time::Integer(4)), Effects::Memory));
    }

    #[test]
    fn every_primitive_of_the_installed_runtime_has_a_row() {
        let listed = std::process::Command::new("ocamlrun").arg("-p").output().unwrap().stdout;
        let listed = String::from_utf8(listed).unwrap();
        assert!(listed.lines().count() > 300);
        let lacking = listed.lines().filter(|name| Primitive::named(name).is_none() && *name != "caml_domain_spawn");
        assert_eq!(lacking.collect::<Vec<_>>(), [""; 0]);
    }
}
