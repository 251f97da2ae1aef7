//! Keeps the library's C and Fortran entry points out of the extension's exports.
//!
//! Rust exports every `no_mangle` function of a dependency. ELF has one name space for a whole process, so these could
//! take the place of a liblssol's, or it theirs. macOS and Windows bind each name to one library.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_CFG_UNIX").is_some() && env::var("CARGO_CFG_TARGET_VENDOR").as_deref() != Ok("apple") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,--exclude-libs,ALL");
    }
}
