//! The re-entrant interface: all that is public. The C handle is its client.

mod analysis;
mod bounds;
mod dense;
mod error;
mod matrix;
mod objective;
mod options;
mod output;
mod progress;
mod solution;
mod solver;

pub use analysis::{Factor, Residuals};
pub use error::{Error, ErrorKind};
pub use matrix::Matrix;
pub use objective::Objective;
pub use options::Options;
pub use progress::{Change, Progress};
pub use solution::{Solution, Status};
pub use solver::Solver;

pub(crate) use bounds::Bounds;
pub(crate) use objective::{Order, Term};
