//! The OCaml runtime, which lives on one thread of its own. It starts with the first request and is never stopped.

use std::sync::OnceLock;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use anyhow::{Context, Result, anyhow};
#[cfg(not(feature = "ocaml5"))]
use ocaml_interop_4 as interop;
#[cfg(feature = "ocaml5")]
use ocaml_interop_5 as interop;

use interop::{OCamlBytes, OCamlList, OCamlRuntime, ToOCaml};

/// The type checker recurses on the program. Only the pages that are used count as memory.
const STACK_BYTES: usize = 256 << 20;

struct Request {
    parts: Vec<Vec<u8>>,
    reply: Sender<Vec<u8>>,
}

interop::ocaml! {
    fn ocaml_bounds_serve(request: OCamlList<OCamlBytes>) -> OCamlBytes;
}

/// Calls the driver and waits for its answer.
pub fn call(parts: Vec<Vec<u8>>) -> Result<Vec<u8>> {
    static QUEUE: OnceLock<std::io::Result<Sender<Request>>> = OnceLock::new();
    let queue = QUEUE.get_or_init(|| {
        let (queue, requests) = channel();
        thread::Builder::new().name("ocaml".into()).stack_size(STACK_BYTES).spawn(move || serve(requests))?;
        Ok(queue)
    });
    let queue = queue.as_ref().map_err(|error| anyhow!("cannot start the OCaml runtime: {error}"))?;
    let (reply, answer) = channel();
    queue.send(Request { parts, reply }).ok().and_then(|()| answer.recv().ok()).context("the OCaml runtime stopped")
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
    for Request { parts, reply } in requests {
        let request = parts.to_boxroot(runtime);
        let answer: Vec<u8> = ocaml_bounds_serve(runtime, &request).to_rust(runtime);
        // A caller that has gone needs no answer.
        reply.send(answer).ok();
    }
}
