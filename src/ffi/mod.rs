//! The foreign boundary. All `unsafe` code is here.

// The header follows the order of these.
mod legacy;

mod handle;

mod handle_problem;

mod handle_answer;

mod large;

mod arguments;
mod codes;
mod guard;
mod legacy_call;
mod legacy_options;
mod machine;
mod raw;
mod signals;
mod stdio;
mod units;
