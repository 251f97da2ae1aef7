//! Which method is tried when, and the storage.

mod analysis;
mod factor;
mod fast;
mod finish;
mod kept;
mod parts;
mod request;
mod routes;
mod solve;
mod sparse;
mod storage;
mod trial;

pub use kept::KeptEngine;
pub use parts::Engine;
pub use solve::Changes;
pub use sparse::SparseEngine;
pub use storage::{Storage, Workspace};
