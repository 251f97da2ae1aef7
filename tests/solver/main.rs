//! The solver, seen from outside through `lssol_` and the Rust interface.

mod allocation;
mod closed_loop;
mod contract;
mod generated;
mod hard;
mod interface;
mod large;
mod published;
mod routes;
mod structure;
mod support;
mod units;
