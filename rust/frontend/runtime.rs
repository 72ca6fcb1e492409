//! The OCaml runtime, which lives on one thread of its own. It starts with the first request and is never stopped.

use std::ffi::c_char;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};
use std::{ptr, thread};

use anyhow::{Result, anyhow, bail};
use ocaml_interop::internal::{OCamlClosure, recover_runtime_handle_mut};
use ocaml_interop::{OCaml, OCamlBytes, ToOCaml};
use parking_lot::Mutex;

use super::crash;

/// The type checker recurses on the program. OCaml 4 does so on this stack; OCaml 5 grows stacks of its own.
const STACK_BYTES: usize = if cfg!(ocaml_since = "5.1") { 16 << 20 } else { 256 << 20 };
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
                if let Some((stuck, _)) = BUSY.lock().as_ref().filter(|(_, since)| since.elapsed() > LONGEST_REQUEST) {
                    bail!("{} takes longer to read and type than the limit of {LONGEST_REQUEST:?}", stuck.display());
                }
            }
        }
    }
}

/// Starts the runtime, which this thread then holds for good. `OCamlRuntime::init` would also set up roots, which
/// nothing here needs, and whose C code must match the version of OCaml.
fn start() {
    unsafe extern "C" {
        fn caml_startup(arguments: *const *const c_char);
    }
    // The runtime keeps the pointer.
    let arguments = Box::leak(Box::new([c"ocaml".as_ptr(), ptr::null()]));
    // SAFETY: the list ends in a null pointer, and only one thread ever gets here.
    unsafe { caml_startup(arguments.as_ptr()) };
}

fn serve(requests: Receiver<Request>) {
    start();
    let Some(driver) = OCamlClosure::named("ocaml_bounds_serve") else { return };
    crash::install();
    for Request { file, message, reply } in requests {
        let last_words =
            format!("error: {} is damaged, or too large for the memory: reading it crashed OCaml\n", file.display());
        *BUSY.lock() = Some((file, Instant::now()));
        let answer: Vec<u8> = crash::guard(&last_words, || {
            // SAFETY: this thread owns the runtime. Neither value needs a root, since OCaml allocates nothing between
            // the making of the request and the call, or between the call and the copying of its answer.
            let (for_request, for_call) = unsafe { (recover_runtime_handle_mut(), recover_runtime_handle_mut()) };
            let request: OCaml<OCamlBytes> = message.to_ocaml(for_request);
            driver.call::<_, OCamlBytes>(for_call, request.as_ref()).as_bytes().to_vec()
        });
        *BUSY.lock() = None;
        // A caller that has gone needs no answer.
        reply.send(answer).ok();
    }
}
