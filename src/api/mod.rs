//! The re-entrant interface: all that is public. The C handle is its client.

pub(crate) mod accumulator;
mod analysis;
mod bounds;
pub(crate) mod conflict;
mod error;
mod many;
mod matrix;
mod model;
mod objective;
mod options;
mod output;
mod owned;
mod points;
mod progress;
mod residuals;
mod run;
pub(crate) mod saved;
mod solution;
mod solver;
mod sparse;
mod status;

pub use crate::answer::Statistics;
pub use accumulator::Accumulator;
pub use analysis::{Accuracy, Factor};
pub use error::{Error, ErrorKind};
pub use matrix::Matrix;
pub use objective::Objective;
pub use options::Options;
pub use progress::{Change, Progress};
pub use residuals::Residuals;
pub use solution::Solution;
pub use solver::Solver;
pub use sparse::SparseMatrix;
pub use status::Status;

pub(crate) use bounds::Bounds;
pub(crate) use objective::Term;
pub(crate) use sparse::{Coordinate, Indices};
