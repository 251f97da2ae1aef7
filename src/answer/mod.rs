//! The words that every method, the certificate and the printout share.

mod events;
mod point;
mod sparse;
mod state;

pub use events::{Event, Iteration, Observer, Route};
pub use point::{Answer, Guess};
pub use sparse::{SparseAnswer, SparseLine, SparseStart, Statistics};
pub use state::{Deletion, State, Verdict};
