//! Which method is tried when, and the storage.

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
