//! What Linux and macOS have in common: paths, privileges, C's streams, cancellation and signals.

#[cfg(not(target_vendor = "apple"))]
use super::linux as flavour;
#[cfg(target_vendor = "apple")]
use super::macos as flavour;
use libc::{FILE, SIG_BLOCK, SIG_SETMASK, SIGPIPE, SIGXFSZ, c_int, sigset_t};
use std::ffi::OsStr;
use std::mem::zeroed;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

pub use flavour::is_privileged;

unsafe extern "C" {
    safe fn pthread_setcancelstate(state: c_int, previous: &mut c_int) -> c_int;
}

/// The path that a C string names.
pub fn path(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}

pub fn standard_input() -> *mut FILE {
    // SAFETY: the C library's own variable, which is only read.
    unsafe { flavour::stdin }
}

pub fn standard_output() -> *mut FILE {
    // SAFETY: the C library's own variable, which is only read.
    unsafe { flavour::stdout }
}

/// Has a cancellation of the thread wait until `task` is done. `task` must not panic.
pub fn without_cancellation<T>(task: impl FnOnce() -> T) -> T {
    let mut state = 0;
    pthread_setcancelstate(flavour::PTHREAD_CANCEL_DISABLE, &mut state);
    let result = task();
    pthread_setcancelstate(state, &mut 0);
    result
}

/// What a write raises when its pipe is closed, and when its file is at the size limit.
const WRITE_SIGNALS: [c_int; 2] = [SIGPIPE, SIGXFSZ];

/// Runs `write` with those signals held back from this thread, and discards any that it raised.
/// So a failed write does not end the caller's process.
pub fn without_write_signals<T>(write: impl FnOnce() -> T) -> T {
    // SAFETY: a signal set is plain data for which zeros are valid, and every pointer is to a local.
    let previous = unsafe {
        let mut previous = zeroed();
        libc::pthread_sigmask(SIG_BLOCK, &set_of(&WRITE_SIGNALS), &mut previous);
        previous
    };
    let earlier = WRITE_SIGNALS.map(is_pending);
    let result = write();
    for (signal, was_pending) in WRITE_SIGNALS.into_iter().zip(earlier) {
        if !was_pending && is_pending(signal) {
            flavour::discard_pending(&set_of(&[signal]));
        }
    }
    // SAFETY: restores the mask that was read above.
    unsafe { libc::pthread_sigmask(SIG_SETMASK, &previous, std::ptr::null_mut()) };
    result
}

fn set_of(signals: &[c_int]) -> sigset_t {
    // SAFETY: as in `without_write_signals`.
    unsafe {
        let mut set = zeroed();
        libc::sigemptyset(&mut set);
        for &signal in signals {
            libc::sigaddset(&mut set, signal);
        }
        set
    }
}

fn is_pending(signal: c_int) -> bool {
    // SAFETY: as in `without_write_signals`.
    unsafe {
        let mut pending = zeroed();
        libc::sigpending(&mut pending) == 0 && libc::sigismember(&pending, signal) == 1
    }
}
