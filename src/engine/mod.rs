//! Which method is tried when, and the storage.

mod analysis;
mod attempt;
mod factor;
mod fast;
mod finish;
mod kept;
mod parts;
mod request;
mod routes;
mod solve;
mod storage;

pub use kept::KeptEngine;
pub use parts::Engine;
pub use request::Request;
pub use solve::Changes;
pub use storage::{Storage, Workspace};
