//! The edits. They are made on the text, at places that are drawn at random.

use fastrand::Rng;

use crate::harness::toolchain::VERSION;

/// Each replaces a function of constant stack by one that does the same with a frame for each element.
const DEEPER: [(&str, &str); 9] = [
    ("List.iter", "(fun f l -> let rec go = function [] -> () | x :: r -> (try f x; go r with Exit -> ()) in go l)"),
    ("List.fold_left", "(fun f a l -> List.fold_right (fun x a -> f a x) (List.rev l) a)"),
    ("List.length", "(let rec count = function [] -> 0 | _ :: r -> 1 + count r in count)"),
    ("List.rev", "(fun l -> List.fold_right (fun x all -> x :: all) (List.rev l) [])"),
    ("List.filter", "(fun p l -> List.fold_right (fun x all -> if p x then x :: all else all) l [])"),
    ("List.exists", "(fun p -> let rec any = function [] -> false | x :: r -> any r || p x in any)"),
    ("List.for_all", "(fun p -> let rec all = function [] -> true | x :: r -> all r && p x in all)"),
    ("List.mem", "(fun y l -> List.fold_right (fun x found -> found || x = y) l false)"),
    (
        "Array.to_list",
        "(fun a -> let rec from i = if i >= Array.length a then [] else a.(i) :: from (i + 1) in from 0)",
    ),
];

/// From OCaml 5.1 these take constant stack too.
const DEEPER_BEFORE_5_1: [(&str, &str); 4] = [
    ("List.iter", "(fun f l -> ignore (List.map f l))"),
    ("List.iteri", "(fun f l -> ignore (List.mapi f l))"),
    ("List.rev_map", "List.map"),
    ("List.rev_append", "List.append"),
];

/// Each is run before a call of a function of `List`. Most of them lose a proof.
const HARMLESS: [&str; 6] = [
    "ignore (Unix.getpid ())",
    "Format.eprintf \"%a\" Format.pp_print_string \"step\"",
    "(Hashtbl.find (Hashtbl.create 1) \"hook\") ()",
    "(object method log = () end)#log",
    "ignore (List.map succ [ 1; 2; 3 ] @ [ 4 ])",
    "\n  (* A comment. *)\n  ()",
];

pub struct Edit {
    pub line: usize,
    pub description: String,
    /// The whole file.
    pub text: String,
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || "_'".contains(letter)
}

/// The text with its comments and strings blanked.
fn code_of(text: &str) -> String {
    let (bytes, mut code) = (text.as_bytes(), vec![b' '; text.len()]);
    let (mut at, mut comments, mut is_in_string) = (0, 0, false);
    while at < bytes.len() {
        match bytes[at..] {
            [b'\\', ..] if is_in_string => at += 1,
            [b'\'', b'"', b'\'', ..] if !is_in_string => at += 2,
            [b'\'', b'\\', b'"', ..] if !is_in_string => at += 2,
            [b'"', ..] => is_in_string = !is_in_string,
            _ if is_in_string => {}
            [b'(', b'*', ..] => (comments, at) = (comments + 1, at + 1),
            [b'*', b')', ..] if comments > 0 => (comments, at) = (comments - 1, at + 1),
            [byte, ..] if comments == 0 && byte.is_ascii() => code[at] = byte,
            _ => {}
        }
        at += 1;
    }
    String::from_utf8_lossy(&code).into_owned()
}

/// Where the code uses a name that no other module qualifies.
fn uses(code: &str, name: &str) -> Vec<usize> {
    let stands_alone = |&at: &usize| {
        !code[..at].ends_with(|letter| is_in_name(letter) || letter == '.')
            && !code[at + name.len()..].starts_with(is_in_name)
    };
    code.match_indices(name).map(|(at, _)| at).filter(stands_alone).collect()
}

fn replace(text: &str, at: usize, old: &str, new: &str) -> Edit {
    Edit {
        line: 1 + text[..at].matches('\n').count(),
        description: format!("{old} to {}", new.replace('\n', "")),
        text: format!("{}{new}{}", &text[..at], &text[at + old.len()..]),
    }
}

pub fn regressions(text: &str, random: &mut Rng) -> Vec<Edit> {
    let code = code_of(text);
    let kinds = DEEPER.iter().chain(DEEPER_BEFORE_5_1.iter().filter(|_| *VERSION < (5, 1)));
    let mut edits: Vec<_> =
        kinds.flat_map(|(old, new)| uses(&code, old).into_iter().map(|at| replace(text, at, old, new))).collect();
    random.shuffle(&mut edits);
    edits
}

fn rename(text: &str, code: &str, name: &str) -> Edit {
    let mut text = text.to_owned();
    uses(code, name).into_iter().rev().for_each(|at| text.insert_str(at + name.len(), "_renamed"));
    Edit { line: 1, description: format!("rename {name}"), text }
}

/// The functions and the values that the baseline names are renamed, since only those can be mistaken.
pub fn harmless(text: &str, baseline: &str, random: &mut Rng) -> Vec<Edit> {
    let code = code_of(text);
    let mut calls = Vec::new();
    for name in DEEPER.map(|(name, _)| name).into_iter().chain(["List.map", "List.concat", "List.fold_right"]) {
        for at in uses(&code, name) {
            calls.push(replace(text, at, name, &format!("({}; {name})", HARMLESS[random.usize(..HARMLESS.len())])));
        }
    }
    let fields = baseline.lines().flat_map(|line| [1, 5].map(|field| line.split('\t').nth(field))).flatten();
    let names = fields
        .filter_map(|name| name.rsplit('.').next())
        .filter(|name| *name != "_" && !name.is_empty() && name.chars().all(is_in_name));
    let mut moves: Vec<_> = names.map(|name| rename(text, &code, name)).collect();
    moves.push(Edit {
        line: 1,
        description: "move into a module".to_owned(),
        text: format!("module Moved = struct {text}\nend"),
    });

    random.shuffle(&mut calls);
    random.shuffle(&mut moves);
    let later_moves = moves.split_off(moves.len().min(2));
    moves.into_iter().chain(calls).chain(later_moves).collect()
}
