//! The solver, seen from outside through `lssol_` and the Rust interface.

mod accumulator;
mod allocation;
mod closed_loop;
mod conflict;
mod contract;
mod exact;
mod generated;
mod hard;
mod idle;
mod interface;
mod interrupt;
mod published;
mod restated;
mod reuse;
mod routes;
mod saved;
mod scales;
mod sparse;
mod sparse_rows;
#[cfg(not(single))]
mod splines;
mod structure;
mod support;
mod units;
mod weights;
