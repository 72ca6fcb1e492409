//! The processes that run the driver: one for each thread that asks at the same time.
//!
//! The compiler keeps its state in globals, so threads cannot share it. And OCaml does not validate what it unmarshals,
//! so a damaged `.cmt` file can crash it, which here ends one worker and no more.

use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;
use std::{ptr, thread};

use anyhow::{Context, Result, bail};
use parking_lot::{Condvar, Mutex};

use super::runtime;

/// Type inference can take exponential time.
const LONGEST_REQUEST: Duration = Duration::from_secs(120);
/// Each has its own copy of the interfaces that it has read.
const MOST_WORKERS: usize = 8;
/// A worker closes the descriptors below this that it inherits.
const DESCRIPTORS: i32 = 1024;

struct Worker {
    process: libc::pid_t,
    stream: UnixStream,
}

struct Staff {
    idle: Vec<Worker>,
    busy: usize,
}

static STAFF: Mutex<Staff> = Mutex::new(Staff { idle: Vec::new(), busy: 0 });
static RETURNED: Condvar = Condvar::new();

/// Runs in the child, which has no other thread and takes no lock but the allocator's.
fn work(stream: UnixStream) -> ! {
    // SAFETY: none of these keeps a pointer. A pipe that stayed open here would keep its reader waiting.
    unsafe {
        (0..DESCRIPTORS)
            .filter(|descriptor| *descriptor != stream.as_raw_fd())
            .for_each(|other| _ = libc::close(other));
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT] {
            libc::signal(signal, libc::SIG_DFL);
        }
        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
    }
    if let Ok(server) = thread::Builder::new().stack_size(runtime::STACK_BYTES).spawn(move || runtime::serve(&stream)) {
        server.join().ok();
    }
    // SAFETY: it ends the process, and runs none of the parent's handlers.
    unsafe { libc::_exit(0) }
}

impl Worker {
    /// A fork and no `exec`, since the executable may be a program that calls `ocaml_bounds::run` and does more.
    fn hire() -> io::Result<Self> {
        let (stream, theirs) = UnixStream::pair()?;
        stream.set_read_timeout(Some(LONGEST_REQUEST))?;
        // SAFETY: see `work`.
        match unsafe { libc::fork() } {
            -1 => Err(io::Error::last_os_error()),
            0 => work(theirs),
            process => Ok(Self { process, stream }),
        }
    }

    fn ask(&self, message: &[u8]) -> io::Result<Vec<u8>> {
        runtime::send(&self.stream, message)?;
        runtime::receive(&self.stream)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        // SAFETY: the process is a child that has not been reaped, and no status is asked for.
        unsafe {
            libc::kill(self.process, libc::SIGKILL);
            libc::waitpid(self.process, ptr::null_mut(), 0);
        }
    }
}

/// Asks the driver about a file and waits for its answer.
pub fn call(file: &Path, message: &[u8]) -> Result<Vec<u8>> {
    let mut staff = STAFF.lock();
    RETURNED.wait_while(&mut staff, |staff| staff.busy == MOST_WORKERS);
    let worker =
        staff.idle.pop().map_or_else(Worker::hire, Ok).context("cannot start a process for the OCaml runtime")?;
    staff.busy += 1;
    drop(staff);

    let answer = worker.ask(message);
    let mut staff = STAFF.lock();
    staff.busy -= 1;
    staff.idle.extend(answer.is_ok().then_some(worker));
    RETURNED.notify_one();
    match answer {
        Ok(answer) => Ok(answer),
        Err(error) if [ErrorKind::WouldBlock, ErrorKind::TimedOut].contains(&error.kind()) => {
            bail!("{} takes longer to read and type than the limit of {LONGEST_REQUEST:?}", file.display())
        }
        Err(_) => bail!("{} is damaged, or too large for the memory: reading it crashed OCaml", file.display()),
    }
}

/// Ends those that are idle. A later request starts a new one.
pub fn dismiss_workers() {
    STAFF.lock().idle.clear();
}
