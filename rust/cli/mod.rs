//! The `ocaml-bounds` command: reads the arguments, runs one command, and turns every failure into a message.

mod args;
mod check;
mod commands;
mod confirm;
mod init;
mod manual;
mod output;
mod session;

use std::process::ExitCode;
use std::sync::Mutex;
use std::{panic, thread};

use anyhow::{Result, anyhow};

use args::Command;

use crate::frontend::dismiss_workers;
use crate::frontend::dune::leave_sandbox;

/// The analysis recurses along the program's nesting. A stack costs only the pages that are used.
const STACK_MIBS: [usize; 4] = [1024, 256, 64, 8];

/// What a command that ran to its end found.
#[derive(Clone, Copy)]
enum Status {
    Success = 0,
    Fault = 1,
}

const BAD_INPUT: u8 = 2;

/// The last panic, on whichever thread.
static PANIC: Mutex<String> = Mutex::new(String::new());

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    panic::set_hook(Box::new(|panic| {
        if let Ok(mut last) = PANIC.lock() {
            let place = panic.location().map(|place| format!(" ({place})")).unwrap_or_default();
            *last = format!("{}{place}", panic.payload_as_str().unwrap_or("no message"));
        }
    }));
    let spawn = |mibs: usize| thread::Builder::new().stack_size(mibs << 20).spawn(dispatch).ok();
    let outcome = match STACK_MIBS.into_iter().find_map(spawn).map(thread::JoinHandle::join) {
        Some(Ok(outcome)) => outcome,
        Some(Err(_)) => {
            let panic = PANIC.lock().map(|last| last.clone()).unwrap_or_default();
            Err(anyhow!("internal error: {panic}\nThis is a bug in ocaml-bounds. Please report it, with the input."))
        }
        None => Err(anyhow!("cannot start a thread; the limit on memory or processes is too low")),
    };
    dismiss_workers();
    match outcome {
        Ok(status) => ExitCode::from(status as u8),
        Err(error) => {
            output::error(&error);
            ExitCode::from(BAD_INPUT)
        }
    }
}

fn dispatch() -> Result<Status> {
    let command = match args::parse(std::env::args_os().collect()) {
        Ok(command) => command,
        Err(usage) => usage.exit(),
    };
    match command {
        Command::Analyze(arguments) => commands::analyze(&arguments),
        Command::Scan(arguments) => commands::scan(&arguments),
        Command::Confirm(arguments) => confirm::confirm(&arguments),
        Command::Explain(arguments) => commands::explain(&arguments),
        Command::Check(mut arguments) => {
            // Other commands, and a rule that names files, get what the rule depends on and no more.
            if arguments.paths.paths.iter().all(|path| !path.is_file()) {
                leave_sandbox(arguments.corrected.iter_mut().chain(&mut arguments.common.output))?;
            }
            check::check(&arguments)
        }
        Command::Compare(arguments) => commands::compare(&arguments),
        Command::Verify { certificate, jobs } => commands::verify(&certificate, jobs.count()),
        Command::Init { dir, within } => output::print(&init::init(&dir, &within)?),
        Command::Ir(arguments) => commands::ir(arguments),
        Command::Completions { shell } => output::print(&manual::completions(shell)),
        Command::Man => output::print(&manual::page()?),
    }
}
