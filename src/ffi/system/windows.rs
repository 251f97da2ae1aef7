//! Windows: paths and C's streams. It neither cancels threads nor signals a failed write.

use libc::{FILE, c_int, c_uint};
use std::ffi::OsString;
use std::os::windows::ffi::OsStringExt;
use std::path::PathBuf;

/// CP_ACP, the code page in which a program's narrow strings name files.
const ANSI_CODE_PAGE: c_uint = 0;

unsafe extern "C" {
    /// What the macros `stdin` and `stdout` call, with 0 and 1.
    fn __acrt_iob_func(index: c_uint) -> *mut FILE;
}

#[link(name = "kernel32")]
unsafe extern "system" {
    fn MultiByteToWideChar(
        page: c_uint,
        flags: u32,
        bytes: *const u8,
        length: c_int,
        wide: *mut u16,
        room: c_int,
    ) -> c_int;
}

/// The path that a C string names: in UTF-8 if it is valid as that, and otherwise in the program's code page.
pub fn path(bytes: &[u8]) -> PathBuf {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    // No code page makes more than one wide character of a byte.
    let mut wide = vec![0; bytes.len()];
    let length = c_int::try_from(bytes.len()).unwrap_or(0);
    // SAFETY: both buffers hold at least `length` elements.
    let written = unsafe { MultiByteToWideChar(ANSI_CODE_PAGE, 0, bytes.as_ptr(), length, wide.as_mut_ptr(), length) };
    OsString::from_wide(&wide[..written as usize]).into()
}

/// Windows has no set-user-ID programs.
pub fn is_privileged() -> bool {
    false
}

pub fn standard_input() -> *mut FILE {
    // SAFETY: that stream exists.
    unsafe { __acrt_iob_func(0) }
}

pub fn standard_output() -> *mut FILE {
    // SAFETY: that stream exists.
    unsafe { __acrt_iob_func(1) }
}

pub fn without_cancellation<T>(task: impl FnOnce() -> T) -> T {
    task()
}

pub fn without_write_signals<T>(write: impl FnOnce() -> T) -> T {
    write()
}
