//! The solver, seen from outside through `lssol_`.

mod allocation;
mod contract;
mod generated;
mod hard;
mod published;
mod routes;
mod support;
