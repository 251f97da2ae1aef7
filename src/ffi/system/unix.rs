//! Keeps a failed write from ending the caller's process.

use libc::{SIG_BLOCK, SIG_SETMASK, SIGPIPE, SIGXFSZ, sigset_t};
use std::mem::zeroed;

/// What a write raises when its pipe is closed, and when its file is at the size limit.
const WRITE_SIGNALS: [libc::c_int; 2] = [SIGPIPE, SIGXFSZ];

/// Runs `write` with those signals held back from this thread, and discards any that it raised.
pub fn without_write_signals<T>(write: impl FnOnce() -> T) -> T {
    // SAFETY: a signal set is plain data for which zeros are valid, and every pointer is to a local.
    let (previous, earlier) = unsafe {
        let (mut held, mut previous): (sigset_t, sigset_t) = (zeroed(), zeroed());
        libc::sigemptyset(&mut held);
        for signal in WRITE_SIGNALS {
            libc::sigaddset(&mut held, signal);
        }
        libc::pthread_sigmask(SIG_BLOCK, &held, &mut previous);
        (previous, WRITE_SIGNALS.map(is_pending))
    };
    let result = write();
    for (signal, was_pending) in WRITE_SIGNALS.into_iter().zip(earlier) {
        if !was_pending && is_pending(signal) {
            // SAFETY: as above. The signal is pending, and the wait has no duration anyway.
            unsafe {
                let mut one = zeroed();
                libc::sigemptyset(&mut one);
                libc::sigaddset(&mut one, signal);
                libc::sigtimedwait(&one, std::ptr::null_mut(), &zeroed());
            }
        }
    }
    // SAFETY: restores the mask that was read above.
    unsafe { libc::pthread_sigmask(SIG_SETMASK, &previous, std::ptr::null_mut()) };
    result
}

fn is_pending(signal: libc::c_int) -> bool {
    // SAFETY: as in `without_write_signals`.
    unsafe {
        let mut pending = zeroed();
        libc::sigpending(&mut pending) == 0 && libc::sigismember(&pending, signal) == 1
    }
}
