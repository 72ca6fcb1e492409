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

use interop::{OCamlBytes, OCamlList, OCamlRuntime, ToOCaml};

use super::{crash, lock};

/// The type checker recurses on the program. Only the pages that are used count as memory.
const STACK_BYTES: usize = 256 << 20;
/// Type inference can take exponential time, and cannot be interrupted.
const LONGEST_REQUEST: Duration = Duration::from_secs(120);

/// The file that the runtime is working on, and since when.
static BUSY: Mutex<Option<(PathBuf, Instant)>> = Mutex::new(None);

struct Request {
    file: PathBuf,
    parts: Vec<Vec<u8>>,
    reply: Sender<Vec<u8>>,
}

interop::ocaml! {
    fn ocaml_bounds_serve(request: OCamlList<OCamlBytes>) -> OCamlBytes;
}

/// Asks the driver about a file and waits for its answer.
pub fn call(file: &Path, parts: Vec<Vec<u8>>) -> Result<Vec<u8>> {
    static QUEUE: OnceLock<std::io::Result<Sender<Request>>> = OnceLock::new();
    let queue = QUEUE.get_or_init(|| {
        let (queue, requests) = channel();
        thread::Builder::new().name("ocaml".into()).stack_size(STACK_BYTES).spawn(move || serve(requests))?;
        Ok(queue)
    });
    let queue = queue.as_ref().map_err(|error| anyhow!("cannot start the OCaml runtime: {error}"))?;
    let (reply, answer) = channel();
    queue.send(Request { file: file.to_owned(), parts, reply }).ok();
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

#[cfg(not(feature = "ocaml5"))]
fn serve(requests: Receiver<Request>) {
    answer_all(&mut OCamlRuntime::init(), requests);
}

#[cfg(feature = "ocaml5")]
fn serve(requests: Receiver<Request>) {
    unsafe extern "C" {
        fn caml_leave_blocking_section();
    }
    if let Ok(mut runtime) = OCamlRuntime::init() {
        // `with_domain_lock` would do this too, but it needs OCaml's threads library, to register other threads.
        // SAFETY: `init` has just released the domain lock on this thread, and no other thread runs OCaml.
        unsafe { caml_leave_blocking_section() };
        answer_all(&mut runtime, requests);
    }
}

fn answer_all(runtime: &mut OCamlRuntime, requests: Receiver<Request>) {
    crash::install();
    for Request { file, parts, reply } in requests {
        let last_words =
            format!("error: {} is damaged, or too large for the memory: reading it crashed OCaml\n", file.display());
        *lock(&BUSY) = Some((file, Instant::now()));
        let answer: Vec<u8> = crash::guard(&last_words, || {
            let request = parts.to_boxroot(runtime);
            ocaml_bounds_serve(runtime, &request).to_rust(runtime)
        });
        *lock(&BUSY) = None;
        // A caller that has gone needs no answer.
        reply.send(answer).ok();
    }
}
