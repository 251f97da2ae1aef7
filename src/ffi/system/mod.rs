//! What both interfaces need of the process that they live in.
//!
//! All that depends on the operating system is in `os`, which has the same functions on each.

mod floating_point;
pub mod guard;
pub mod raw;
mod stdio;
pub mod units;

#[cfg(all(unix, not(target_vendor = "apple")))]
mod linux;
#[cfg(target_vendor = "apple")]
mod macos;
#[cfg(unix)]
#[path = "unix.rs"]
pub mod os;
#[cfg(windows)]
#[path = "windows.rs"]
pub mod os;
