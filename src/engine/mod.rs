//! Which method is tried when, and the storage.

mod analysis;
mod factor;
mod finish;
mod parts;
mod request;
mod routes;
mod solve;
mod sparse;
mod storage;

pub use parts::Engine;
pub use solve::Changes;
pub use sparse::SparseEngine;
pub use storage::{KeptEngine, Storage, Workspace};
