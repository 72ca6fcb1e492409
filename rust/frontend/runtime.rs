//! The OCaml runtime, inside a worker. A process can hold one, and it runs one request at a time.

use std::ffi::c_char;
use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;
use std::ptr;

use ocaml_interop::internal::{OCamlClosure, recover_runtime_handle_mut};
use ocaml_interop::{OCaml, OCamlBytes, ToOCaml};

/// The type checker recurses on the program. OCaml 4 does so on its thread's stack; OCaml 5 grows stacks of its own.
pub const STACK_BYTES: usize = if cfg!(ocaml_since = "5.1") { 16 << 20 } else { 256 << 20 };

pub fn send(mut stream: &UnixStream, message: &[u8]) -> io::Result<()> {
    stream.write_all(&message.len().to_le_bytes())?;
    stream.write_all(message)
}

pub fn receive(mut stream: &UnixStream) -> io::Result<Vec<u8>> {
    let mut length = [0; size_of::<usize>()];
    stream.read_exact(&mut length)?;
    let mut message = vec![0; usize::from_le_bytes(length)];
    stream.read_exact(&mut message)?;
    Ok(message)
}

/// Starts the runtime, which this thread then holds for good. `OCamlRuntime::init` would also set up roots, which
/// nothing here needs, and whose C code must match the version of OCaml.
fn start() {
    unsafe extern "C" {
        fn caml_startup(arguments: *const *const c_char);
    }
    // The runtime keeps the pointer.
    let arguments = Box::leak(Box::new([c"ocaml".as_ptr(), ptr::null()]));
    // SAFETY: the list ends in a null pointer, and only one thread of a worker ever gets here.
    unsafe { caml_startup(arguments.as_ptr()) };
    // SAFETY: it takes no pointer. OCaml's own handler of a full stack knows only the main thread's.
    unsafe { libc::signal(libc::SIGSEGV, libc::SIG_DFL) };
}

/// Answers requests until the other end is closed.
pub fn serve(stream: &UnixStream) -> io::Result<()> {
    start();
    let driver = OCamlClosure::named("ocaml_bounds_serve").ok_or(io::ErrorKind::NotFound)?;
    loop {
        let message = receive(stream)?;
        // SAFETY: this thread owns the runtime. Neither value needs a root, since OCaml allocates nothing between
        // the making of the request and the call, or between the call and the sending of its answer.
        let (for_request, for_call) = unsafe { (recover_runtime_handle_mut(), recover_runtime_handle_mut()) };
        let request: OCaml<OCamlBytes> = message.to_ocaml(for_request);
        send(stream, driver.call::<_, OCamlBytes>(for_call, request.as_ref()).as_bytes())?;
    }
}
