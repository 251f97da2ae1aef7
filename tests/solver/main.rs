//! The solver, seen from outside through `lssol_`.

mod allocation;
mod contract;
mod generated;
mod published;
mod support;
