//! A Rust program that has the crate as a dependency.

extern crate lssol;

unsafe extern "C" {
    fn lsoptn_(string: *const u8, length: usize) -> i32;
}

fn main() {
    let option = "Print level 0";
    // SAFETY: the string has that length.
    unsafe { lsoptn_(option.as_ptr(), option.len()) };
}
