//! Where macOS differs from Linux.

use libc::{FILE, c_int, sigset_t};

pub const PTHREAD_CANCEL_DISABLE: c_int = 0;

unsafe extern "C" {
    #[link_name = "__stdinp"]
    pub static stdin: *mut FILE;
    #[link_name = "__stdoutp"]
    pub static stdout: *mut FILE;
    safe fn issetugid() -> c_int;
}

/// Takes a signal of `set` that is blocked and pending, so that the wait ends at once.
pub fn discard_pending(set: &sigset_t) {
    // SAFETY: both pointers are to live values.
    unsafe { libc::sigwait(set, &mut 0) };
}

/// Whether the program has rights that its user lacks, as a set-user-ID one has.
pub fn is_privileged() -> bool {
    issetugid() != 0
}
