//! A sparse fit has one method, and keeps the analysis of its pattern from solve to solve.

use crate::answer::{Observer, SparseAnswer, SparseLine, SparseStart, Statistics};
use crate::methods::interior::{self, Analysis};
use crate::options::Settings;
use crate::problem::{Invalid, SparseProblem};

#[derive(Default)]
pub struct SparseEngine {
    analysis: Option<Analysis>,
    statistics: Statistics,
}

impl SparseEngine {
    /// Solves `problem`, whose matrix has the pattern of the last unless that was forgotten.
    pub fn solve(
        &mut self,
        problem: &SparseProblem,
        start: Option<SparseStart>,
        options: &Settings,
        log: &mut dyn FnMut(SparseLine),
        observer: &mut dyn Observer,
    ) -> Result<SparseAnswer, Invalid> {
        let (answer, statistics) = interior::solve(problem, start, options, &mut self.analysis, log, observer)?;
        self.statistics = statistics;
        Ok(answer)
    }

    pub fn knows_pattern(&self) -> bool {
        self.analysis.is_some()
    }

    pub fn forget_pattern(&mut self) {
        self.analysis = None;
    }

    /// What the last solve cost.
    pub fn statistics(&self) -> Statistics {
        self.statistics
    }
}
