//! The foreign boundary. All `unsafe` code is here.

mod guard;
mod legacy;
mod legacy_call;
mod legacy_options;
mod machine;
mod raw;
mod signals;
mod stdio;
mod units;
