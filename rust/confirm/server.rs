//! Talks to a program with probes, which runs each request in a process of its own.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result};
use serde::Deserialize;

use super::processes::{Caps, Process, Scratch};
use super::recipe::{Call, Encoder, Globals, Recipe};

/// The time is for one request.
const CAPS: Caps = Caps { time: Duration::from_secs(20), memory_bytes: 1 << 30, stack_bytes: None };

/// See `ocaml-driver/runtime/counters.c`.
#[derive(Clone, Debug, Deserialize)]
pub struct Usage {
    pub ending: Ending,
    /// Whether a branch ran more or less often than in any run before.
    pub has_news: bool,
    /// Equal for runs that take the same branches about as often.
    pub path: u32,
    pub calls: u64,
    pub copied: u64,
    pub compared: u64,
    pub frames: u64,
    pub words: u64,
    pub ticks: f64,
    pub sites: Vec<SiteUsage>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub struct SiteUsage {
    pub site: usize,
    /// Steps, or the most words of stack at once.
    pub amount: u64,
    /// The most words in one of its calls.
    pub longest_stretch: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Ending {
    /// The arguments could not be built.
    Unbuilt,
    Crashed,
    Returned,
    Raised,
    /// Its fuel ran out.
    Exhausted,
}

/// A value as the runtime system holds it.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Dumped {
    Integer(i64),
    Text(usize),
    Block(i64, Vec<Dumped>),
    Other,
}

/// As in `bounds_server.ml`.
#[derive(Clone, Copy)]
pub enum Request {
    Plain,
    /// It charges each site, at the price of frames that the program has not.
    Watch,
    Frames,
    Dump,
}

pub struct Server<'a> {
    requests: ChildStdin,
    reports: BufReader<ChildStdout>,
    process: Process<'a>,
    globals: &'a Globals<'a>,
    folder: PathBuf,
    pub runs: usize,
}

impl Usage {
    pub fn has_ended(&self) -> bool {
        matches!(self.ending, Ending::Returned | Ending::Raised)
    }

    pub fn steps(&self) -> u64 {
        self.calls + self.copied + self.compared
    }
}

/// A command for the user's code, which sees none of our settings for OCaml, and has its home in `folder`.
pub fn users_program(executable: &Path, folder: &Path, runtime_settings: &str) -> Command {
    let mut command = Command::new(executable);
    command.env("HOME", folder).env("OCAMLRUNPARAM", runtime_settings).stderr(Stdio::null());
    command.env_remove("CAMLRUNPARAM").env_remove("OCAML_RUNTIME_EVENTS_START");
    command
}

impl<'a> Server<'a> {
    /// One that is to count frames starts more slowly, and then counts them faster.
    pub fn start(
        scratch: &'a Scratch,
        executable: &Path,
        globals: &'a Globals<'a>,
        counts_frames: bool,
    ) -> Result<Self> {
        let folder = scratch.folder()?;
        // A small heap is quick to fork.
        let mut command = users_program(executable, &folder, "s=32k");
        command.envs(counts_frames.then_some(("BOUNDS_FRAMES", "1"))).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = scratch.start(&mut command, &folder, CAPS)?;
        let (requests, reports) = process.child.stdin.take().zip(process.child.stdout.take()).context("no pipes")?;
        Ok(Self { requests, reports: BufReader::new(reports), process, globals, folder, runs: 0 })
    }

    fn ask(&mut self, request: Request, callee: &Recipe, arguments: &[Recipe], size: u64, fuel: u64) -> Result<Usage> {
        let mut encoder = Encoder::new(self.globals, size);
        [callee].into_iter().chain(arguments).for_each(|recipe| encoder.recipe(recipe));
        self.process.renew();
        self.requests.write_all(format!("{} {fuel}{}\n", request as u8, encoder.text).as_bytes())?;
        let mut report = String::new();
        self.reports.read_line(&mut report)?;
        let usage = serde_json::from_str(&report).context("the program ended")?;
        self.runs += 1;
        Ok(usage)
    }

    /// `fuel` is the most calls that it may make.
    pub fn run(&mut self, call: &Call, size: u64, fuel: u64, request: Request) -> Result<Usage> {
        self.ask(request, &Recipe::Exported(call.function), &call.arguments, size, fuel)
    }

    /// `None` if they cannot be built, or are too large.
    pub fn dump(&mut self, values: &[Recipe], size: u64, fuel: u64) -> Result<Option<Vec<Dumped>>> {
        if !self.ask(Request::Dump, &Recipe::Int(0), values, size, fuel)?.has_ended() {
            return Ok(None);
        }
        let text = fs::read_to_string(self.folder.join("arguments.json"))?;
        let mut json = serde_json::Deserializer::from_str(&text);
        json.disable_recursion_limit();
        let Dumped::Block(_, boxed) = Dumped::deserialize(&mut json)? else { return Ok(None) };
        let unboxed = |boxed| if let Dumped::Block(_, content) = boxed { Vec::into_iter(content).next() } else { None };
        Ok(boxed.into_iter().map(unboxed).collect())
    }
}
