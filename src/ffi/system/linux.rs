//! Where Linux differs from macOS.

use libc::{FILE, c_int, sigset_t};

/// The same in glibc and musl.
pub const PTHREAD_CANCEL_DISABLE: c_int = 1;

unsafe extern "C" {
    pub static stdin: *mut FILE;
    pub static stdout: *mut FILE;
}

/// Takes a signal of `set` that is blocked and pending.
pub fn discard_pending(set: &sigset_t) {
    // SAFETY: no information is asked for, and zeros are a valid duration.
    unsafe { libc::sigtimedwait(set, std::ptr::null_mut(), &std::mem::zeroed()) };
}

/// Whether the program has rights that its user lacks, as a set-user-ID one has.
pub fn is_privileged() -> bool {
    // SAFETY: any key may be asked for.
    unsafe { libc::getauxval(libc::AT_SECURE) != 0 }
}
