//! The text of the rules, and the edits that bring earlier ones up to date. The layout is that of `dune fmt`.

use std::ops::Range;

use crate::frontend::dune::syntax::{Sexp, atom};

pub const BASELINE: &str = "bounds.baseline";

/// A version of dune's language.
pub type Language = (u32, u32);

/// From here on, dune sandboxes every rule and refuses `(sandbox none)`.
const ALWAYS_SANDBOXED: Language = (3, 23);

fn builds(within: &[String]) -> Vec<String> {
    let alias =
        |directory: &String| if directory == "." { "check".to_owned() } else { atom(&format!("{directory}/check")) };
    within.iter().map(|directory| format!("(alias_rec {})", alias(directory))).collect()
}

fn command(within: &[String], options: &[&str], indent: &str) -> String {
    let baseline = format!("%{{dep:{BASELINE}}}");
    let common = ["--cache", "%{workspace_root}/../.ocaml-bounds", "--baseline", &baseline];
    let paths = within.iter().map(|directory| atom(directory));
    let words = paths.chain(common.iter().chain(options).map(|word| (*word).to_owned()));
    let lines: String = words.map(|word| format!("\n{indent} {word}")).collect();
    format!("(run\n{indent} ocaml-bounds\n{indent} check{lines})")
}

/// `(universe)` runs the check on every build, so that no change to the tool or to an installed library is missed;
/// the cache keeps that quick, and the lock lets one rule use what another has just stored. The cache lies outside
/// the build context, where dune deletes files that it does not know.
fn rule(alias: &str, action: &str, language: Language, within: &[String]) -> String {
    let head = if language.0 == 1 { format!("alias\n (name {alias})") } else { format!("rule\n (alias {alias})") };
    let builds = builds(within).join("\n  ");
    format!("({head}\n (deps\n  (universe)\n  {builds})\n (locks bounds.lock)\n (action\n  {action}))\n")
}

/// Dune shows editors the errors of a command that fails, and offers a promotion only where its own `diff?` does.
/// So `@bounds` takes a rule for each.
pub fn rules(language: Language, within: &[String]) -> String {
    let promoting = |alias: &str, options: &[&str]| {
        let corrected = format!("{alias}.corrected");
        let command = command(within, &[&["--corrected", &corrected], options].concat(), "   ");
        rule(alias, &format!("(progn\n   {command}\n   (diff? {BASELINE} {corrected}))"), language, within)
    };
    format!(
        "; Fails if a contract cannot be proved, or a warning is not in the baseline.\n\
         ; If dune cannot find a library here, install it, or run `ocaml-bounds init` to see what to leave out.\n\n{}\n\
         ; Lets `dune promote` accept what the rule above finds against the baseline.\n\n{}\n\
         ; Records the first baseline. After that it fails on any difference, for `dune promote` to record.\n\n{}",
        rule("bounds", &command(within, &[], "  "), language, within),
        promoting("bounds", &["--quiet"]),
        promoting("bounds-baseline", &["--exact", "--record-first"]),
    )
}

/// Whether the stanza attaches something to the alias.
pub fn attaches_to(stanza: &Sexp, alias: &str) -> bool {
    let fields = match stanza.head() {
        Some("rule") => ["alias", "aliases"].as_slice(),
        Some("alias") => &["name"],
        _ => &[],
    };
    fields.iter().any(|field| stanza.atoms_of(field).any(|name| name == alias))
}

/// The paths that a rule of ours checks.
pub fn checked_paths(stanza: &Sexp) -> Option<&[Sexp]> {
    let is_check = |list: &Sexp| matches!(list.arguments(), [tool, command, ..] if tool.mentions("ocaml-bounds") && command.atom() == Some("check"));
    let words = &stanza.find(&|list| list.head() == Some("run") && is_check(list))?.arguments()[2..];
    let count = words.iter().take_while(|word| word.atom().is_some_and(|word| !word.starts_with('-'))).count();
    Some(&words[..count]).filter(|paths| !paths.is_empty())
}

/// Bytes of the file, and what takes their place.
pub type Edit = (Range<usize>, Vec<u8>);

/// Puts `new` where the first of `old` stands, laid out as that is, and removes the rest.
fn replace(text: &[u8], old: &[&Sexp], new: &[String]) -> Vec<Edit> {
    let edit = |(at, item): (usize, &&Sexp)| {
        let gap = &text[text[..item.bytes.start].trim_ascii_end().len()..item.bytes.start];
        // A comment may end the line above, so a line's end stays unless a bracket or a word is sure to precede it.
        let line_above = text[..item.bytes.start - gap.len()].rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        let start = item.bytes.start - if line_above.contains(&b';') { 0 } else { gap.len() };
        let items =
            new.iter().filter(|_| at == 0).flat_map(|item| [if gap.is_empty() { b" " } else { gap }, item.as_bytes()]);
        (start..item.bytes.end, items.flatten().copied().collect())
    };
    old.iter().enumerate().map(edit).collect()
}

/// What must change in one of our rules. All else that the user has added to it stays. `None` if it has been changed
/// so much that it no longer shows what it checks.
pub fn update(text: &[u8], stanza: &Sexp, language: Language, within: Option<&[String]>) -> Option<Vec<Edit>> {
    let dependencies = || stanza.field("deps").into_iter().flat_map(Sexp::arguments);
    let refused = dependencies().filter(|own| own.head() == Some("sandbox") && language >= ALWAYS_SANDBOXED);
    let mut edits = replace(text, &refused.collect::<Vec<_>>(), &[]);
    if let Some(within) = within {
        let built: Vec<_> =
            dependencies().filter(|own| own.head() == Some("alias_rec") && own.mentions("check")).collect();
        edits.extend(Some(replace(text, &built, &builds(within))).filter(|_| !built.is_empty())?);
        let paths: Vec<_> = within.iter().map(|directory| atom(directory)).collect();
        edits.extend(replace(text, &checked_paths(stanza)?.iter().collect::<Vec<_>>(), &paths));
    }
    Some(edits)
}
