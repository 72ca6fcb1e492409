//! Findings as sentences.

use crate::outcome::growth::{
    Finding, Idle, Level, Pattern, Related, Role, Scan, Spelling, Standing, Step, Subject, Unseen,
};
use crate::outcome::{Origin, UnknownKind};
use crate::report::chain::{self, Chain};
use crate::report::hints;
use crate::report::summary::{counted, some_of};

/// The last line names this many functions to declare.
const DECLARATIONS_SHOWN: usize = 3;

/// As a user of the library writes it.
fn library_name(name: &str) -> &str {
    let name = name.strip_prefix("Stdlib.").unwrap_or(name);
    name.strip_prefix("( ").and_then(|operator| operator.strip_suffix(" )")).unwrap_or(name)
}

/// `None` for an anonymous function. A lexer's rule goes by its name in the grammar.
fn innermost(name: &str) -> Option<&str> {
    let name = name.rsplit('.').next()?;
    let rule = name.strip_prefix("__ocaml_lex_").and_then(|name| name.strip_suffix("_rec"));
    rule.or(Some(name)).filter(|name| !name.starts_with('<') && !["", "fun", "lazy"].contains(name))
}

/// A function of the project.
fn own_name(name: &str) -> String {
    innermost(name).map_or("a function".to_owned(), |name| format!("`{name}`"))
}

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

impl Level {
    pub fn name(self) -> &'static str {
        match self {
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }

    pub fn title(self) -> String {
        capitalised(self.name())
    }
}

impl Subject {
    /// The value itself.
    fn whole(&self) -> String {
        let kind = match self.step {
            Step::Element | Step::Level => "a collection",
            Step::Index => "a string or an array",
            Step::Count => "a range",
        };
        match &self.value {
            Spelling::Named(name) if self.is_inside => format!("{kind} inside `{name}`"),
            Spelling::Named(name) if self.step == Step::Count => format!("a range up to `{name}`"),
            Spelling::Named(name) => format!("`{name}`"),
            Spelling::ResultOf(function) => format!("the result of `{}`", library_name(function)),
            Spelling::Parameter | Spelling::Nameless => kind.to_owned(),
        }
    }

    /// Goes on from "for each".
    fn unit(&self) -> String {
        let (unit, kind) = match self.step {
            Step::Element => ("element of", "a list"),
            Step::Index => ("index of", "a string or an array"),
            Step::Count => ("step of counting to", "a number"),
            Step::Level => ("level of", "a tree"),
        };
        let value = match &self.value {
            Spelling::Named(name) => format!("`{name}`"),
            Spelling::ResultOf(function) => format!("the result of `{}`", library_name(function)),
            Spelling::Parameter => "its argument".to_owned(),
            Spelling::Nameless => return format!("{unit} {kind}"),
        };
        if self.is_inside { format!("{unit} {kind} inside {value}") } else { format!("{unit} {value}") }
    }
}

impl Related {
    fn sentence(&self) -> String {
        match &self.role {
            Role::Handler => "The `try` that keeps the frame alive".to_owned(),
            Role::AlsoRecurses(callee) => format!("The recursion also goes through this call of {}", own_name(callee)),
            Role::Library(function) => format!("The frames pile up in `{}`", library_name(function)),
            Role::Descends(function) => capitalised(&format!("{} keeps a frame for each level", own_name(function))),
            Role::Loop => "The loop that repeats it".to_owned(),
            Role::Walks(function) => format!("The walk is this call of `{}`", library_name(function)),
            Role::FirstVisit => "The first visit".to_owned(),
        }
    }
}

impl Finding {
    /// As the line has it, and by its own name too if that is another.
    fn callee_name(&self) -> String {
        let (written, real) = (library_name(&self.written), library_name(&self.callee));
        match (innermost(written), innermost(real)) {
            (None, None) => "a function".to_owned(),
            (None, Some(_)) => format!("`{real}`"),
            (Some(here), Some(there)) if here != there => format!("`{written}` (here `{real}`)"),
            (Some(_), _) => format!("`{written}`"),
        }
    }

    pub fn message(&self) -> String {
        let each = self.subject.as_ref().map_or("round".to_owned(), Subject::unit);
        let whole = self.subject.as_ref().map_or("a collection".to_owned(), Subject::whole);
        let callee = self.callee_name();
        let under_handler = self.related.iter().any(|related| related.role == Role::Handler);
        let recurses = match self.caller == self.callee || own_name(&self.caller) == callee {
            true => format!("{} calls itself", own_name(&self.caller)),
            false if innermost(&self.caller).is_none() => format!("This call of {callee} leads back here"),
            false => format!("{} recurses through {callee}", own_name(&self.caller)),
        } + if under_handler { " under a `try`" } else { "" };
        capitalised(&match self.pattern {
            Pattern::LibraryFrames => format!("{callee} keeps a frame for each {each}."),
            Pattern::OwnFrames | Pattern::Nesting => format!("{recurses}, and keeps a frame for each {each}."),
            Pattern::Unmeasured => {
                format!("{recurses}, and keeps a frame each time. Nothing was found that limits how often.")
            }
            Pattern::DeepTree => {
                format!("This nests a tree one level deeper for each {each}, and a recursion then goes down it.")
            }
            Pattern::InsideLibrary => format!("{callee} keeps frames for data that it does not get from this call."),
            Pattern::GrowingWalk => {
                format!("{callee} goes over {whole} in each round of a loop that adds to it, so the time is quadratic.")
            }
            Pattern::RepeatedWalk => {
                format!("{callee} goes over {whole} again in each round of a loop, so the time is quadratic.")
            }
            Pattern::Exponential => format!(
                "This call of {callee} visits a part that the recursion has visited already, so the time is exponential."
            ),
            Pattern::Product => {
                format!("{callee} goes over {whole} in each round of a loop or a recursion, so the two sizes multiply.")
            }
        })
    }

    pub fn chain(&self) -> Chain {
        let steps =
            self.related.iter().map(|related| chain::Step::new(0, related.sentence(), related.location.clone()));
        Chain { steps: steps.collect(), hints: vec![hints::for_finding(self)] }
    }

    /// The binding that holds it, and the exported functions that reach it.
    pub fn whereabouts(&self) -> String {
        let exported = self.reaches.iter().filter(|reach| reach.is_exported);
        let names: Vec<_> = exported.map(|reach| format!("`{}.{}`", reach.module, reach.name)).collect();
        let holder =
            if self.function == "_" { "In top-level code".to_owned() } else { format!("In `{}`", self.function) };
        if names.is_empty() { format!("{holder}.") } else { format!("{holder}, reached from {}.", some_of(&names)) }
    }
}

impl Idle {
    pub fn message(&self) -> String {
        format!("This `{}` matches no finding. Remove it, or move it to the code that it is meant for.", self.attribute)
    }
}

impl Scan {
    /// Such as "2 warnings, 1 note. Not shown: 3 in generated code."
    pub fn total(&self) -> String {
        let at = |level: Level| {
            counted(self.open().filter(|finding| finding.pattern.level() == level).count(), level.name())
        };
        let hidden = [(self.accepted().count(), "accepted"), (self.generated(), "in generated code")];
        let hidden: Vec<_> =
            hidden.iter().filter(|(count, _)| *count > 0).map(|(count, why)| format!("{count} {why}")).collect();
        let hidden = if hidden.is_empty() { String::new() } else { format!(" Not shown: {}.", hidden.join(", ")) };
        format!("{}, {}.{}{hidden}", at(Level::Warning), at(Level::Note), self.verdicts())
    }

    /// The open findings at a level that no run has confirmed.
    pub fn unconfirmed(&self, level: Level) -> impl Iterator<Item = &Finding> {
        self.open().filter(move |finding| finding.pattern.level() == level && finding.demonstration().is_none())
    }

    pub fn confirmed(&self) -> impl Iterator<Item = &Finding> {
        self.open().filter(|finding| finding.demonstration().is_some())
    }

    /// Each with its reason.
    pub fn accepted(&self) -> impl Iterator<Item = (&Finding, &str)> {
        self.findings.iter().filter_map(|finding| match &finding.standing {
            Standing::Accepted(reason) => Some((finding, reason.as_str())),
            Standing::Open | Standing::Generated => None,
        })
    }

    pub fn generated(&self) -> usize {
        self.findings.iter().filter(|finding| finding.standing == Standing::Generated).count()
    }
}

impl Unseen {
    /// How many functions make a call that was not followed.
    pub fn affected(&self) -> usize {
        self.origins.iter().map(|(_, count)| count).sum()
    }

    pub fn sentence(&self) -> String {
        let functions = counted(self.functions, "function");
        let Some((commonest, count)) = self.origins.first() else {
            return format!("Scanned {functions}, and followed every call.");
        };
        let is_declarable = |origin: &Origin| matches!(origin.kind(), UnknownKind::External | UnknownKind::MissingUnit);
        let declarable = self.origins.iter().filter(|(unknown, _)| is_declarable(&unknown.origin));
        let names =
            declarable.filter_map(|(unknown, count)| Some(format!("`{}` ({count})", unknown.origin.callee_name()?)));
        let names: Vec<_> = names.take(DECLARATIONS_SHOWN).collect();
        let advice = match names.is_empty() {
            true => {
                format!("Declare first: the function at {} ({count}), which {}.", commonest.location, commonest.origin)
            }
            false => format!("Declare first: {}.", names.join(", ")),
        };
        let affected = self.affected();
        let reach = if affected == 1 { "reaches" } else { "reach" };
        format!(
            "Not seen: {affected} of {functions} {reach} code that was not followed, and could hide a finding. {advice}"
        )
    }
}
