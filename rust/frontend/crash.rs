//! OCaml does not validate what it unmarshals, so a damaged `.cmt` file can crash its runtime. Nothing can resume
//! after that, but the process can still end with a message that names the file.

use std::cell::Cell;
use std::{mem, ptr};

use libc::c_int;

const SIGNALS: [c_int; 4] = [libc::SIGSEGV, libc::SIGBUS, libc::SIGABRT, libc::SIGILL];

thread_local! {
    static LAST_WORDS: Cell<Option<*const str>> = const { Cell::new(None) };
}

/// Replaces the handler that the OCaml runtime installs when it starts.
pub fn install() {
    // SAFETY: a zeroed `sigaction` is valid, and the handler calls only functions that are safe in one.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = on_signal as extern "C" fn(c_int) as usize;
        action.sa_flags = libc::SA_ONSTACK | libc::SA_RESETHAND;
        for signal in SIGNALS {
            libc::sigaction(signal, &action, ptr::null_mut());
        }
    }
}

/// If this thread crashes during `work`, prints `message` and exits with the status for bad input.
pub fn guard<T>(message: &str, work: impl FnOnce() -> T) -> T {
    LAST_WORDS.set(Some(message));
    let result = work();
    LAST_WORDS.set(None);
    result
}

/// Any other crash repeats when this returns, and then takes its usual course.
extern "C" fn on_signal(_: c_int) {
    if let Some(message) = LAST_WORDS.get() {
        // SAFETY: `guard` keeps the message alive for as long as it is set.
        unsafe {
            libc::write(libc::STDERR_FILENO, message.cast(), (&*message).len());
            libc::_exit(2);
        }
    }
}
