//! What both interfaces need of the process that they live in.

pub mod guard;
pub mod raw;
pub mod signals;
mod stdio;
pub mod units;
