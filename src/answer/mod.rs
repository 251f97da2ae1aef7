//! The words that every method, the certificate and the printout share.

mod events;
mod point;
mod state;

pub use events::{Event, InteriorStep, Iteration, Observer, Route, Statistics};
pub use point::{Answer, Guess};
pub use state::{Deletion, State, Verdict};
