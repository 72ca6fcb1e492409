//! Starts every process of a confirmation, in a scratch directory and under caps, and leaves neither behind.

use std::collections::HashMap;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};
use std::{fs, io, mem, thread};

use anyhow::{Context, Result};
use parking_lot::Mutex;
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;
use tempfile::TempDir;

const WATCH_EVERY: Duration = Duration::from_millis(20);
/// A run with a cap of at least this length may wait for a processor, so the clock allows it a multiple of its time.
const LONG_RUN: Duration = Duration::from_secs(30);
const WAITING_FACTOR: u32 = 4;
const LARGEST_FILE: u64 = 1 << 30;
/// A process that is being killed may still write a file or two.
const REMOVAL_ATTEMPTS: usize = 50;

#[derive(Clone, Copy)]
pub struct Caps {
    pub time: Duration,
    pub memory_bytes: u64,
    /// `None` keeps this process's own.
    pub stack_bytes: Option<u64>,
}

/// Each running process leads a group, which holds whatever it starts. With the time at which to end that.
type Groups = Mutex<HashMap<i32, Instant>>;

pub struct Scratch {
    groups: Arc<Groups>,
    directory: TempDir,
    folders: AtomicUsize,
}

/// Its group is ended when it is dropped.
pub struct Process<'a> {
    pub child: Child,
    groups: &'a Groups,
    time: Duration,
}

fn end_group(leader: i32) {
    // SAFETY: the leader is a child that has not been reaped, so the number is still that of our own group.
    unsafe { libc::killpg(leader, libc::SIGKILL) };
}

fn watch(groups: &Weak<Groups>, mut signals: Signals, directory: &Path) {
    while let Some(groups) = groups.upgrade() {
        let groups = groups.lock();
        // The lock is kept to the end, so nothing else starts.
        if let Some(signal) = signals.pending().next() {
            groups.keys().copied().for_each(end_group);
            for _ in 0..REMOVAL_ATTEMPTS {
                thread::sleep(WATCH_EVERY);
                if fs::remove_dir_all(directory).is_ok() {
                    break;
                }
            }
            signal_hook::low_level::emulate_default_handler(signal).ok();
            std::process::exit(128 + signal);
        }
        groups.iter().filter(|(_, end)| **end < Instant::now()).for_each(|(leader, _)| end_group(*leader));
        drop(groups);
        thread::sleep(WATCH_EVERY);
    }
}

/// Runs in the child, between `fork` and `exec`.
fn confine(caps: Caps) -> io::Result<()> {
    // The limit on processor time also ends a process that outlives this one.
    let limits = [
        (libc::RLIMIT_CORE, Some(0)),
        (libc::RLIMIT_FSIZE, Some(LARGEST_FILE)),
        (libc::RLIMIT_DATA, Some(caps.memory_bytes)),
        (libc::RLIMIT_STACK, caps.stack_bytes),
        (libc::RLIMIT_CPU, Some(caps.time.as_secs() + 1)),
    ];
    for (resource, wanted) in limits {
        let (Some(wanted), mut limit) = (wanted, libc::rlimit { rlim_cur: 0, rlim_max: 0 }) else { continue };
        // A lower cap is only stricter, but a smaller stack than was asked for would falsify the result.
        let within = |most: u64| if resource == libc::RLIMIT_STACK { wanted } else { wanted.min(most) };
        // SAFETY: both calls only read or write `limit`.
        let failed = unsafe {
            libc::getrlimit(resource, &mut limit) != 0
                || libc::setrlimit(resource, &libc::rlimit { rlim_cur: within(limit.rlim_max), ..limit }) != 0
        };
        if failed {
            return Err(io::Error::last_os_error());
        }
    }
    #[cfg(target_os = "linux")]
    // SAFETY: it takes no pointer.
    unsafe {
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL)
    };
    Ok(())
}

impl Scratch {
    pub fn new() -> Result<Self> {
        let signals = Signals::new([SIGINT, SIGTERM, SIGHUP, SIGQUIT]).context("cannot watch for signals")?;
        let temporary = std::path::absolute(std::env::temp_dir())?;
        let directory = TempDir::with_prefix_in("ocaml-bounds-", &temporary)
            .with_context(|| format!("cannot make a scratch directory in {}", temporary.display()))?;
        let groups = Arc::default();
        let (watched, path) = (Arc::downgrade(&groups), directory.path().to_owned());
        thread::Builder::new().spawn(move || watch(&watched, signals, &path)).context("cannot start a thread")?;
        Ok(Self { groups, directory, folders: AtomicUsize::new(0) })
    }

    /// A new, empty directory.
    pub fn folder(&self) -> Result<PathBuf> {
        let folder = self.directory.path().join(self.folders.fetch_add(1, Ordering::Relaxed).to_string());
        fs::create_dir(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
        Ok(folder)
    }

    /// Leaves out the scratch directory, which means nothing once it is gone.
    pub fn without_paths(&self, message: &str) -> String {
        let prefix = format!("{}/", self.directory.path().display());
        let mut parts = message.split(&prefix);
        let first = parts.next().unwrap_or_default();
        parts.fold(first.to_owned(), |text, part| text + part.split_once('/').map_or(part, |(_, file)| file))
    }

    pub fn start(&self, command: &mut Command, folder: &Path, caps: Caps) -> Result<Process<'_>> {
        command.current_dir(folder).env("TMPDIR", folder).process_group(0);
        // SAFETY: `confine` makes only system calls that are safe after a fork.
        unsafe { command.pre_exec(move || confine(caps)) };
        let mut groups = self.groups.lock();
        let child = command.spawn().with_context(|| format!("cannot start {}", command.get_program().display()))?;
        let time = if caps.time >= LONG_RUN { caps.time * WAITING_FACTOR } else { caps.time };
        groups.insert(child.id().cast_signed(), Instant::now() + time);
        Ok(Process { child, groups: &self.groups, time })
    }
}

impl Process<'_> {
    /// Gives it its whole time again.
    pub fn renew(&self) {
        self.groups.lock().insert(self.child.id().cast_signed(), Instant::now() + self.time);
    }

    pub fn wait(mut self) -> Result<ExitStatus> {
        // SAFETY: a zeroed `siginfo_t` is valid. The child is left unreaped, so that its group can still be ended.
        while unsafe { libc::waitid(libc::P_PID, self.child.id(), &mut mem::zeroed(), libc::WEXITED | libc::WNOWAIT) }
            != 0
            && io::Error::last_os_error().kind() == io::ErrorKind::Interrupted
        {}
        Ok(self.end()?)
    }

    fn end(&mut self) -> io::Result<ExitStatus> {
        let leader = self.child.id().cast_signed();
        if self.groups.lock().remove(&leader).is_some() {
            end_group(leader);
        }
        self.child.wait()
    }
}

impl Drop for Process<'_> {
    fn drop(&mut self) {
        self.end().ok();
    }
}
