//! The OCaml runtime, which lives on one thread of its own. It starts with the first request and is never stopped.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Mutex, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
#[cfg(not(feature = "ocaml5"))]
use ocaml_interop_4 as interop;
#[cfg(feature = "ocaml5")]
use ocaml_interop_5 as interop;

use interop::internal::OCamlClosure;
use interop::{OCaml, OCamlBytes, OCamlRuntime, ToOCaml};

use super::{crash, lock};

/// The type checker recurses on the program. OCaml 4 does so on this stack; OCaml 5 grows stacks of its own.
const STACK_BYTES: usize = if cfg!(feature = "ocaml5") { 16 << 20 } else { 256 << 20 };
/// Type inference can take exponential time, and cannot be interrupted.
const LONGEST_REQUEST: Duration = Duration::from_secs(120);

/// The file that the runtime is working on, and since when.
static BUSY: Mutex<Option<(PathBuf, Instant)>> = Mutex::new(None);

struct Request {
    file: PathBuf,
    message: Vec<u8>,
    reply: Sender<Vec<u8>>,
}

/// Asks the driver about a file and waits for its answer.
pub fn call(file: &Path, message: Vec<u8>) -> Result<Vec<u8>> {
    static QUEUE: OnceLock<std::io::Result<Sender<Request>>> = OnceLock::new();
    let queue = QUEUE.get_or_init(|| {
        let (queue, requests) = channel();
        thread::Builder::new().name("ocaml".into()).stack_size(STACK_BYTES).spawn(move || serve(requests))?;
        Ok(queue)
    });
    let queue = queue.as_ref().map_err(|error| anyhow!("cannot start the OCaml runtime: {error}"))?;
    let (reply, answer) = channel();
    queue.send(Request { file: file.to_owned(), message, reply }).ok();
    loop {
        match answer.recv_timeout(Duration::from_secs(1)) {
            Ok(answer) => return Ok(answer),
            Err(RecvTimeoutError::Disconnected) => bail!("the OCaml runtime stopped"),
            Err(RecvTimeoutError::Timeout) => {
                if let Some((stuck, _)) = lock(&BUSY).as_ref().filter(|(_, since)| since.elapsed() > LONGEST_REQUEST) {
                    bail!("{} takes longer to read and type than the limit of {LONGEST_REQUEST:?}", stuck.display());
                }
            }
        }
    }
}

/// Starts the runtime, and returns a way to get a handle to it on this thread.
#[cfg(not(feature = "ocaml5"))]
fn start() -> Option<unsafe fn() -> &'static mut OCamlRuntime> {
    OCamlRuntime::init_persistent();
    Some(OCamlRuntime::recover_handle)
}

#[cfg(feature = "ocaml5")]
fn start() -> Option<unsafe fn() -> &'static mut OCamlRuntime> {
    unsafe extern "C" {
        fn caml_leave_blocking_section();
    }
    std::mem::forget(OCamlRuntime::init().ok()?);
    // `with_domain_lock` would do this too, but it needs OCaml's threads library, to register other threads.
    // SAFETY: `init` has just released the domain lock on this thread, and no other thread runs OCaml.
    unsafe { caml_leave_blocking_section() };
    Some(interop::internal::recover_runtime_handle_mut)
}

fn serve(requests: Receiver<Request>) {
    let Some(handle) = start() else { return };
    let Some(driver) = OCamlClosure::named("ocaml_bounds_serve") else { return };
    crash::install();
    for Request { file, message, reply } in requests {
        let last_words =
            format!("error: {} is damaged, or too large for the memory: reading it crashed OCaml\n", file.display());
        *lock(&BUSY) = Some((file, Instant::now()));
        let answer: Vec<u8> = crash::guard(&last_words, || {
            // SAFETY: this thread owns the runtime. Neither value needs a root, since OCaml allocates nothing between
            // the making of the request and the call, or between the call and the copying of its answer.
            let (for_request, for_call) = unsafe { (handle(), handle()) };
            let request: OCaml<OCamlBytes> = message.to_ocaml(for_request);
            driver.call::<_, OCamlBytes>(for_call, request.as_ref()).as_bytes().to_vec()
        });
        *lock(&BUSY) = None;
        // A caller that has gone needs no answer.
        reply.send(answer).ok();
    }
}
