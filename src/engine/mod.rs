//! Which method is tried when, and the storage.
//!
//! `kept.rs`, or the legacy call, first chooses the form of the problem: as stated, simplified, or in the other storage.
//! `solve.rs` then tries methods on that form. "The guide" is the user's guide to LSSOL (Gill and others, 1986).

mod analysis;
mod attempt;
mod costs;
mod factor;
mod fast;
mod finish;
mod kept;
mod mostly_zeros;
mod parts;
mod request;
mod routes;
mod simplify;
mod solve;
mod storage;

pub use factor::LegacyOutputs;
pub use fast::FactorWanted;
pub use kept::KeptEngine;
pub use parts::Engine;
pub use request::Request;
pub use simplify::Simplification;
pub use solve::Changes;
pub use storage::{Storage, Workspace};
