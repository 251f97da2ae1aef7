//! Which method is tried when, and the storage.

mod analysis;
mod factor;
mod routes;
mod solve;
mod storage;

pub use solve::{Changes, Engine};
pub use storage::{KeptEngine, Storage, Workspace};
