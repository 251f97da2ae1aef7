//! The words that every method, the certificate and the printout share.

mod state;

pub use state::{Deletion, State, Verdict};
