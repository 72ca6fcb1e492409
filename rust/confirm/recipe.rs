//! An input as a small OCaml expression in terms of `size`. The server interprets it, and a test spells it out.

use std::fmt::Write;

use super::signature::Function;
use super::types::{Case, Layout};

/// The variable that a recipe grows with.
pub const SIZE: &str = "size";

/// The tag of a record of floats.
const FLOATS_TAG: i64 = 254;

#[derive(Clone, Debug, PartialEq)]
pub enum Recipe<'a> {
    Int(i64),
    Char(u8),
    Text(Vec<u8>),
    Variable(String),
    /// One of [`LIBRARY`] or [`HELPERS`].
    Library(&'static str),
    Exported(&'a Function),
    Tuple(Vec<Self>),
    List(Vec<Self>),
    Cons(Box<Self>, Box<Self>),
    Data {
        qualifier: &'a str,
        case: &'a Case,
        fields: Vec<Self>,
    },
    /// Each argument has its label, or an empty one.
    Apply(Box<Self>, Vec<(String, Self)>),
    /// Each parameter has a label and a name.
    Function(Vec<(String, String)>, Box<Self>),
    If(Box<[Self; 3]>),
    Let(String, Box<[Self; 2]>),
}

pub const LIBRARY: [&str; 31] = [
    "()",
    "Exit",
    "+",
    "-",
    "*",
    "/",
    "mod",
    "<",
    "=",
    "^",
    "compare",
    "ignore",
    "string_of_int",
    "float_of_int",
    "Char.chr",
    "List.init",
    "List.to_seq",
    "Array.init",
    "Array.of_list",
    "String.make",
    "Bytes.of_string",
    "Lazy.from_val",
    "Lexing.from_string",
    "Int32.of_int",
    "Int64.of_int",
    "Nativeint.of_int",
    "Option.get",
    "Result.get_ok",
    "Hashtbl.hash",
    "stdout",
    "Sys.opaque_identity",
];

/// The units that those and the server use.
pub const LIBRARY_UNITS: [&str; 19] = [
    "Stdlib",
    "Stdlib__Char",
    "Stdlib__List",
    "Stdlib__Array",
    "Stdlib__String",
    "Stdlib__Bytes",
    "Stdlib__Lazy",
    "Stdlib__Lexing",
    "Stdlib__Int",
    "Stdlib__Int32",
    "Stdlib__Int64",
    "Stdlib__Nativeint",
    "Stdlib__Option",
    "Stdlib__Result",
    "Stdlib__Hashtbl",
    "Stdlib__Buffer",
    "Stdlib__Gc",
    "Stdlib__Printexc",
    "Unix",
];

/// What a test defines if it needs it. None of them keeps frames.
pub const HELPERS: [(&str, &str); 9] = [
    (
        "repeat",
        "let repeat count piece =\n  let text = Buffer.create count in\n  for i = 0 to count - 1 do Buffer.add_string text (piece i) done;\n  Buffer.contents text",
    ),
    (
        "times",
        "let times count piece =\n  let width = String.length piece in\n  String.init (count * width) (fun i -> String.get piece (i mod width))",
    ),
    (
        "nest",
        "let nest count first wrap =\n  let value = ref first in\n  for i = 0 to count - 1 do value := wrap i !value done;\n  !value",
    ),
    ("fill", "let fill count container add =\n  for i = 0 to count - 1 do add i container done;\n  container"),
    ("each", "let each count visit = for i = 0 to count - 1 do ignore (visit i) done"),
    ("snoc", "let snoc items last = List.rev (last :: List.rev items)"),
    ("log2", "let rec log2 n = if n <= 1 then 0 else 1 + log2 (n / 2)"),
    ("silent", "let silent () = Format.make_formatter (fun _ _ _ -> ()) ignore"),
    (
        "reading",
        "let reading text =\n  let file, output = Filename.open_temp_file \"input\" \"\" in\n  output_string output text;\n  close_out output;\n  let input = open_in_bin file in\n  Sys.remove file;\n  input",
    ),
];

/// Only a program that may use these helpers links their units, which are slow to compile.
pub const OPTIONAL_HELPERS: [(&str, &str); 2] = [("silent", "Stdlib__Format"), ("reading", "Stdlib__Filename")];

/// What a server's recipes can name, in order.
pub struct Globals<'a> {
    pub library: Vec<&'static str>,
    pub exported: Vec<&'a Function>,
}

/// A function applied to all of its arguments.
#[derive(Clone, Debug, PartialEq)]
pub struct Call<'a> {
    pub function: &'a Function,
    pub arguments: Vec<Recipe<'a>>,
}

impl<'a> Recipe<'a> {
    pub fn size() -> Self {
        Self::variable(SIZE)
    }

    pub fn variable(name: &str) -> Self {
        Self::Variable(name.to_owned())
    }

    pub fn library<const N: usize>(name: &'static str, arguments: [Self; N]) -> Self {
        Self::Apply(Box::new(Self::Library(name)), arguments.map(|argument| (String::new(), argument)).into())
    }

    pub fn function(parameters: &[&str], body: Self) -> Self {
        Self::Function(parameters.iter().map(|name| (String::new(), (*name).to_owned())).collect(), Box::new(body))
    }

    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Tuple(parts) | Self::List(parts) | Self::Data { fields: parts, .. } => parts.iter().collect(),
            Self::Cons(first, rest) => vec![first, rest],
            Self::Apply(callee, arguments) => {
                [&**callee].into_iter().chain(arguments.iter().map(|pair| &pair.1)).collect()
            }
            Self::Function(_, body) => vec![body],
            Self::If(parts) => parts.iter().collect(),
            Self::Let(_, parts) => parts.iter().collect(),
            _ => Vec::new(),
        }
    }

    pub fn contains(&self, is_wanted: &impl Fn(&Self) -> bool) -> bool {
        is_wanted(self) || self.parts().into_iter().any(|part| part.contains(is_wanted))
    }

    pub fn uses(&self, variable: &str) -> bool {
        self.contains(&|part| matches!(part, Self::Variable(name) if name == variable))
    }
}

/// Writes what `ocaml-driver/runtime/bounds_recipe.ml` reads.
pub struct Encoder<'a> {
    globals: &'a Globals<'a>,
    size: u64,
    /// Innermost last.
    variables: Vec<String>,
    pub text: String,
}

impl<'a> Encoder<'a> {
    pub fn new(globals: &'a Globals<'a>, size: u64) -> Self {
        Self { globals, size, variables: Vec::new(), text: String::new() }
    }

    fn numbers(&mut self, numbers: impl IntoIterator<Item = i64>) {
        numbers.into_iter().for_each(|number| write!(self.text, " {number}").expect("a string grows"));
    }

    fn block(&mut self, tag: i64, fields: &[&Recipe]) {
        self.numbers([4, tag, fields.len() as i64]);
        fields.iter().for_each(|field| self.recipe(field));
    }

    fn under(&mut self, names: &[&String], body: &Recipe) {
        self.numbers(names.iter().map(|_| 6));
        self.variables.extend(names.iter().map(|name| (*name).clone()));
        self.recipe(body);
        self.variables.truncate(self.variables.len() - names.len());
    }

    pub fn recipe(&mut self, recipe: &Recipe) {
        let Globals { library, exported } = self.globals;
        match recipe {
            Recipe::Int(number) => self.numbers([0, *number]),
            Recipe::Char(character) => self.numbers([0, i64::from(*character)]),
            Recipe::Text(text) => {
                self.numbers([1, text.len() as i64].into_iter().chain(text.iter().map(|byte| i64::from(*byte))))
            }
            Recipe::Variable(name) => match self.variables.iter().rev().position(|known| known == name) {
                Some(depth) => self.numbers([3, depth as i64]),
                None => self.numbers([0, self.size as i64]),
            },
            Recipe::Library(name) => {
                self.numbers([2, library.iter().position(|known| known == name).expect("a listed function") as i64]);
            }
            Recipe::Exported(function) => {
                let position = exported.iter().position(|known| known.spelling == function.spelling);
                self.numbers([2, (library.len() + position.expect("a listed function")) as i64]);
            }
            Recipe::Tuple(_) | Recipe::Cons(..) => self.block(0, &recipe.parts()),
            Recipe::List(items) => {
                for item in items {
                    self.numbers([4, 0, 2]);
                    self.recipe(item);
                }
                self.numbers([0, 0]);
            }
            Recipe::Data { case, fields, .. } => match (case.layout, &fields[..]) {
                (_, []) => self.numbers([0, case.tag]),
                (Layout::Unboxed, [content, ..]) => self.recipe(content),
                (Layout::Hashed, [content, ..]) => self.block(0, &[&Recipe::Int(case.tag), content]),
                (Layout::Floats, _) => self.block(FLOATS_TAG, &recipe.parts()),
                (Layout::Tagged, _) => self.block(case.tag, &recipe.parts()),
            },
            Recipe::Apply(_, arguments) => {
                self.numbers(arguments.iter().map(|_| 5));
                recipe.parts().into_iter().for_each(|part| self.recipe(part));
            }
            Recipe::Function(parameters, body) => {
                self.under(&parameters.iter().map(|pair| &pair.1).collect::<Vec<_>>(), body)
            }
            Recipe::If(parts) => {
                self.numbers([7]);
                parts.iter().for_each(|part| self.recipe(part));
            }
            Recipe::Let(name, parts) => {
                self.numbers([5]);
                self.under(&[name], &parts[1]);
                self.recipe(&parts[0]);
            }
        }
    }
}
