//! How the cost grows with the code, on generated projects.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use tempfile::TempDir;

use crate::measure::Target::AtMost;
use crate::measure::{BINARY, Measured, bounds, dune, hold, once, show, side_by_side};

const MODULES: usize = 200;
const CHAIN: usize = 300;

/// Each module has its own type and constants, so that no summary serves two. It uses the one at half its number.
fn module(number: usize) -> String {
    let parent = if number == 0 { "List.rev".to_owned() } else { format!("M{}.normalise", (number - 1) / 2) };
    format!(
        "type t = Leaf{number} | Node of t * int * t | Many of t list
let rec add x = function
  | Node (l, v, r) -> if x < v + {number} then Node (add x l, v, r) else Node (l, v, add x r)
  | other -> Node (other, x, Leaf{number})
let rec mem x = function
  | Leaf{number} -> false
  | Node (l, v, r) -> x = v || mem x (if x < v then l else r)
  | Many all -> List.exists (mem x) all
let rec fold f acc = function
  | Leaf{number} -> acc
  | Node (l, v, r) -> fold f (f (fold f acc l) v) r
  | Many all -> List.fold_left (fold f) acc all
let rec mirror = function
  | Node (l, v, r) -> Node (mirror r, v, mirror l)
  | Many all -> Many (List.rev_map mirror all)
  | leaf -> leaf
let of_list l = List.fold_left (fun t x -> add x t) Leaf{number} l
let to_list t = fold (fun l x -> x :: l) [] t
let rec insert x = function y :: rest when y < x - {number} -> y :: insert x rest | l -> x :: l
let rec sort = function [] -> [] | x :: rest -> insert x (sort rest)
let normalise (l : int list) = List.map (fun x -> x + {number}) (List.filter (fun x -> x > 0) l)
let run l = sort ({parent} (to_list (mirror (of_list l))))
"
    )
}

fn build(project: &Path, target: &str) -> Result<Measured> {
    once(&mut dune(project, &[target]))
}

fn built_project(modules: usize) -> Result<TempDir> {
    let project = TempDir::new()?;
    let library = project.path().join("lib");
    fs::create_dir(&library)?;
    fs::write(project.path().join("dune-project"), "(lang dune 2.9)\n")?;
    fs::write(library.join("dune"), "(library (name generated))\n")?;
    (0..modules).try_for_each(|number| fs::write(library.join(format!("m{number}.ml")), module(number)))?;
    build(project.path(), "@check")?;
    Ok(project)
}

fn chain(depth: usize) -> String {
    let link = |number: usize| format!("let f{} l = {number} :: List.tl (f{number} l)\n", number + 1);
    let first = "let rec f0 = function [] -> [] | x :: rest -> succ x :: f0 rest\n".to_owned();
    [first].into_iter().chain((0..depth).map(link)).collect()
}

fn tenfold(what: &str, count: usize, paths: [&Path; 2]) -> Result<()> {
    let commands = paths.map(|path| {
        let mut command = bounds("stack");
        command.arg(path);
        command
    });
    let [small, large] = side_by_side(3, commands)?;
    show(&format!("{count} {what}"), &small);
    show(&format!("{} {what}", 10 * count), &large);
    hold("times the time", large.seconds / small.seconds, AtMost(12.0));
    hold("times the memory", large.megabytes / small.megabytes, AtMost(12.0));
    let unbounded = large.functions()?.iter().filter(|function| function.status != "bounded").count();
    ensure!(unbounded == 0, "{unbounded} functions have no bound, so the ratios mean little");
    Ok(())
}

pub fn scale() -> Result<()> {
    let (small, large) = (built_project(MODULES / 10)?, built_project(MODULES)?);
    tenfold("modules", MODULES / 10, [small.path(), large.path()])?;
    let (shallow, deep) = (small.path().join("shallow.ml"), small.path().join("deep.ml"));
    fs::write(&shallow, chain(CHAIN))?;
    fs::write(&deep, chain(10 * CHAIN))?;
    tenfold("calls deep", CHAIN, [&shallow, &deep])
}

/// Both runs come after the compiler's, so they time dune and the check alone.
pub fn incremental() -> Result<()> {
    let project = built_project(MODULES)?;
    once(Command::new(BINARY).arg("init").current_dir(project.path()))?;
    build(project.path(), "@check")?;
    let full = build(project.path(), "@bounds")?;
    let leaf = MODULES - 1;
    fs::write(project.path().join(format!("lib/m{leaf}.ml")), module(leaf).replace("x > 0", "x > 1"))?;
    build(project.path(), "@check")?;
    let again = build(project.path(), "@bounds")?;
    show(&format!("{MODULES} modules"), &full);
    show("after editing a leaf", &again);
    show("dune alone, nothing to do", &build(project.path(), "@check")?);
    hold("share of the full run", again.seconds / full.seconds, AtMost(0.1));
    Ok(())
}
