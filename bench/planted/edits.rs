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

/// Each replaces a function that goes over its input once by one that does the same in quadratic time and constant stack.
const SLOWER: [(&str, &str); 14] = [
    ("List.iter", "(fun f l -> for i = 0 to List.length l - 1 do f (List.nth l i) done)"),
    ("List.iteri", "(fun f l -> for i = 0 to List.length l - 1 do f i (List.nth l i) done)"),
    ("List.rev", "(fun l -> List.fold_left (fun all x -> x :: List.rev (List.rev all)) [] l)"),
    ("List.map", "(fun f l -> List.fold_left (fun all x -> List.rev (f x :: List.rev all)) [] l)"),
    (
        "List.filter",
        "(fun p l -> let r = ref [] in List.iter (fun x -> if p x then r := List.rev_append (List.rev !r) [ x ]) l; !r)",
    ),
    (
        "List.fold_left",
        "(fun f -> let rec go a l = if List.length l = 0 then a else go (f a (List.hd l)) (List.tl l) in go)",
    ),
    ("List.exists", "(fun p l -> let rec from i = i < List.length l && (p (List.nth l i) || from (i + 1)) in from 0)"),
    ("List.for_all", "(fun p l -> List.for_all (fun x -> List.memq x l && p x) l)"),
    ("List.concat", "(fun ls -> List.fold_left (fun all l -> List.rev_append (List.rev all) l) [] ls)"),
    ("Array.of_list", "(fun l -> List.fold_left (fun a x -> Array.append a [| x |]) [||] l)"),
    ("Array.to_list", "(fun a -> Array.fold_left (fun l x -> List.rev (x :: List.rev l)) [] a)"),
    ("String.concat", "(fun s -> function [] -> \"\" | x :: r -> List.fold_left (fun all y -> all ^ s ^ y) x r)"),
    (
        "String.iter",
        "(fun f -> let rec go s = if s <> \"\" then (f s.[0]; go (String.sub s 1 (String.length s - 1))) in go)",
    ),
    ("String.map", "(fun f s -> let r = ref \"\" in String.iter (fun c -> r := !r ^ String.make 1 (f c)) s; !r)"),
];

/// Each does the work of a list function with a set, a map, a table or a buffer.
const CONTAINERS: [(&str, &str); 4] = [
    (
        "List.iter",
        "(fun f l -> Planted_map.iter (fun _ x -> f x) (snd (List.fold_left (fun (i, m) x -> (i + 1, Planted_map.add i x m)) (0, Planted_map.empty) l)))",
    ),
    (
        "List.length",
        "(fun l -> Planted_set.cardinal (snd (List.fold_left (fun (i, s) _ -> (i + 1, Planted_set.add i s)) (0, Planted_set.empty) l)))",
    ),
    (
        "List.iter",
        "(fun f l -> let t = Hashtbl.create 8 in List.iter (fun x -> Hashtbl.replace t (Hashtbl.length t) x) l; Hashtbl.iter (fun _ x -> f x) t)",
    ),
    (
        "String.concat",
        "(fun s l -> let b = Buffer.create 8 in List.iteri (fun i x -> if i > 0 then Buffer.add_string b s; Buffer.add_string b x) l; Buffer.contents b)",
    ),
];

const CONTAINER_MODULES: &str = "module Planted_map = Map.Make (Int) module Planted_set = Set.Make (Int) ";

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

fn replacements<'a>(text: &str, kinds: impl Iterator<Item = &'a (&'a str, &'a str)>, random: &mut Rng) -> Vec<Edit> {
    let code = code_of(text);
    let mut edits: Vec<_> =
        kinds.flat_map(|(old, new)| uses(&code, old).into_iter().map(|at| replace(text, at, old, new))).collect();
    random.shuffle(&mut edits);
    edits
}

pub fn deeper(text: &str, random: &mut Rng) -> Vec<Edit> {
    replacements(text, DEEPER.iter().chain(DEEPER_BEFORE_5_1.iter().filter(|_| *VERSION < (5, 1))), random)
}

pub fn slower(text: &str, random: &mut Rng) -> Vec<Edit> {
    replacements(text, SLOWER.iter(), random)
}

pub fn containers(text: &str, random: &mut Rng) -> Vec<Edit> {
    replacements(&format!("{CONTAINER_MODULES}{text}"), CONTAINERS.iter(), random)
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
