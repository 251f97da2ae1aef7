//! The re-entrant interface for C, a client of the Rust one.

// The header follows the order of these.
mod solver;
mod sparse;
mod words;

mod problem;

mod answer;

mod large;

mod many;
mod saved;

mod arguments;
mod exported;
mod failure;
