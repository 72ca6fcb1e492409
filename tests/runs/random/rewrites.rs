//! Other ways to write a function and its calls, which keep the program's meaning.

use fastrand::Rng;

use super::grammar::{TypeName, type_named};
use super::program::{Expression, Name, Part, text};
use crate::harness::toolchain::VERSION;

/// An effect, so that the compiler keeps two stages of a function apart.
const BETWEEN_STAGES: &str = "Stdlib.ignore (Sys.opaque_identity 0); fun ";

/// A number is how many arguments there are, after padding.
#[derive(Clone, Copy)]
pub enum Convention {
    Plain,
    /// Each call goes through `fun`.
    EtaExpanded,
    /// It takes `()`, and its real parameters are behind an abbreviation.
    Abbreviated,
    Padded(usize),
    /// The arguments are one tuple, which is built first and passed whole.
    Tupled(usize),
    /// It takes its real parameters, and gives a function that takes the padding.
    OverApplied(usize),
    /// Each call goes through a function whose parameter has the callee's name.
    Indirect(usize),
}

impl Convention {
    pub fn draw(random: &mut Rng) -> Self {
        // Around the most arguments that a tail call can have, which OCaml 4.14 raised by 64.
        let width = [9, 10, 10, 11][random.usize(..4)] + if random.bool() && *VERSION >= (4, 14) { 64 } else { 0 };
        match random.u32(..28) {
            0 | 1 => Self::EtaExpanded,
            2 | 3 => Self::Abbreviated,
            4 | 5 => Self::Padded(width),
            6 => Self::Tupled(width),
            7 => Self::OverApplied(width),
            8 => Self::Indirect(width),
            _ => Self::Plain,
        }
    }
}

#[derive(Clone)]
pub struct Header {
    pub name: Name,
    pub parameters: Vec<TypeName>,
    pub result: TypeName,
    pub convention: Convention,
}

impl Header {
    fn padding(&self) -> usize {
        use Convention::*;
        match self.convention {
            Plain | EtaExpanded | Abbreviated => 0,
            Padded(width) | Tupled(width) | OverApplied(width) | Indirect(width) => width - self.parameters.len(),
        }
    }

    /// The harness cannot apply it.
    pub fn is_wide(&self) -> bool {
        self.padding() > 0 && !matches!(self.convention, Convention::Tupled(_))
    }

    fn padded(&self, items: Vec<Vec<Part>>, pad: &str, separator: &str) -> Vec<Part> {
        [items, vec![vec![text(pad)]; self.padding()]].concat().join(&text(separator))
    }

    fn placeholders(&self) -> Vec<String> {
        (0..self.parameters.len()).map(|index| format!("p{index}")).collect()
    }

    fn abbreviated_type(&self) -> String {
        let arrow = |result, ty: &TypeName| format!("(({}), ({result})) fn", type_named(ty).ocaml);
        self.parameters.iter().rfold(type_named(self.result).ocaml.to_owned(), arrow)
    }

    fn ocaml_type(&self) -> String {
        let types = self.parameters.iter().map(|ty| format!("({})", type_named(ty).ocaml));
        let types: Vec<_> = types.chain(vec!["int".to_owned(); self.padding()]).collect();
        let result = type_named(self.result).ocaml;
        match self.convention {
            Convention::Abbreviated => format!("unit -> {}", self.abbreviated_type()),
            Convention::Tupled(_) => format!("{} -> {result}", types.join(" * ")),
            _ => format!("{} -> {result}", types.join(" -> ")),
        }
    }

    /// What follows the function's name in its definition.
    pub fn define(&self, patterns: Vec<Vec<Part>>, body: Expression) -> Vec<Part> {
        let (pad, result) = ("(_ : int)", type_named(self.result).ocaml);
        let (before, patterns, after) = match self.convention {
            Convention::Abbreviated => {
                let first_stage = format!(" () : {} = {BETWEEN_STAGES}", self.abbreviated_type());
                (first_stage, patterns.join(&text(" ")), " ->".to_owned())
            }
            Convention::OverApplied(_) => {
                let second_stage = format!(" = {BETWEEN_STAGES}{} : ({result}) ->", pad.repeat(self.padding()));
                (" ".to_owned(), patterns.join(&text(" ")), second_stage)
            }
            Convention::Tupled(_) => (" (".to_owned(), self.padded(patterns, pad, ", "), format!(") : {result} =")),
            _ => (" ".to_owned(), self.padded(patterns, pad, " "), format!(" : {result} =")),
        };
        [vec![text(&before)], patterns, vec![text(&after), text("\n  "), Part::Child(body)]].concat()
    }

    pub fn call(&self, arguments: Vec<Vec<Part>>) -> Vec<Part> {
        let (callee, own) = (Part::Name(self.name), self.placeholders().join(" "));
        let (before, arguments) = match self.convention {
            Convention::Tupled(_) => {
                let after = vec![text(") in "), callee, text(" whole")];
                (vec![text("let whole = (")], [self.padded(arguments, "0", ", "), after].concat())
            }
            Convention::Indirect(_) => {
                let (between, after) = (format!(" {own} = "), format!(" {own}{} in via ", " 0".repeat(self.padding())));
                let via = [text("let via "), text(&between), text(&after)].map(|part| vec![part, callee.clone()]);
                ([via.concat(), vec![text(" ")]].concat(), arguments.join(&text(" ")))
            }
            Convention::EtaExpanded => {
                (vec![text(&format!("(fun {own} -> ")), callee, text(&format!(" {own}) "))], arguments.join(&text(" ")))
            }
            Convention::Abbreviated => (vec![callee, text(" () ")], arguments.join(&text(" "))),
            _ => (vec![callee, text(" ")], self.padded(arguments, "0", " ")),
        };
        [vec![text("(")], before, arguments, vec![text(")")]].concat()
    }

    /// Defines a function that only calls this one, and that the harness can apply.
    pub fn entry(&self, name: Name, is_point_free: bool) -> Vec<Part> {
        let own = self.placeholders();
        let call = self.call(own.iter().map(|name| vec![text(name)]).collect());
        let (before, after) = match is_point_free {
            true => (format!(" : {} = apply (fun {} -> ", self.abbreviated_type(), own.join(" ")), ")"),
            false => (format!(" {} = ", own.join(" ")), ""),
        };
        [vec![text("let "), Part::Name(name), text(&before)], call, vec![text(after)]].concat()
    }
}

/// Moves a definition into a functor, and includes its application to `runner` and the `passed` functions.
pub fn in_functor(definition: Vec<Part>, runner: Name, passed: &[Header]) -> Vec<Part> {
    let mut parts = vec![text(&format!("module F{runner} (Given : sig val ")), Part::Name(runner), text(" : runner")];
    for header in passed {
        parts.extend([text(" val "), Part::Name(header.name), text(&format!(" : {}", header.ocaml_type()))]);
    }
    parts.push(text(" end) = struct open Given\n"));
    parts.extend(definition);
    parts.extend([text(&format!("\nend\ninclude F{runner} (struct let ")), Part::Name(runner)]);
    parts.push(text(&format!(" = {}", type_named("runner").smallest)));
    for header in passed {
        parts.extend([text(" let "), Part::Name(header.name), text(" = "), Part::Name(header.name)]);
    }
    parts.push(text(" end)"));
    parts
}
