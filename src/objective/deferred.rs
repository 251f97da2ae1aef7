//! A fit that has not been factored, for a method that needs only a few of its columns.

use super::{FactoredObjective, Origin, unit_for};
use crate::linalg::vector::{dot_in, max_abs};
use crate::options::Settings;
use crate::problem::{Problem, is_diagonal};
use crate::real::Real;
use std::iter::zip;

impl FactoredObjective<'_> {
    /// Stands for a rectangular `A` without a factor; it then counts as singular. False if the data call
    /// for [`Self::load`]: they are invalid or far from 1, or cost nothing to factor, or are to be truncated.
    pub fn defer(&mut self, problem: &Problem, options: &Settings) -> bool {
        let columns = (0..problem.shape.variables).map(|j| problem.matrix_column(j));
        if options.rank_tolerance.is_some() || is_diagonal(columns.clone()) {
            return false;
        }
        self.reset(1.0);
        let norms = &mut *self.column_norms;
        vectorized!(|v| for (norm, column) in zip(norms, columns) {
            *norm = dot_in(v, column, column).sqrt();
        });
        self.origin = Origin::Deferred;
        let others = [max_abs(problem.observations), max_abs(problem.linear).sqrt()];
        self.column_norms.iter().chain(&others).all(|&size| size.is_finite() && unit_for(size) == 1.0)
    }

    pub fn is_deferred(&self) -> bool {
        self.origin == Origin::Deferred
    }

    /// Takes the condition number of the columns that matter for that of the whole.
    pub fn adopt_condition(&mut self, condition: Real) {
        self.condition = condition;
    }

    /// Sets the padded `gradient` to that at `x`, by a pass over `A`.
    pub fn write_gradient_from_data(&mut self, problem: &Problem, x: &[Real], gradient: &mut [Real]) {
        self.sum_over_pieces(problem, x, |_, _| ());
        let (linear, descent) = (&self.linear[..gradient.len()], &self.residual[..gradient.len()]);
        for j in 0..gradient.len() {
            gradient[j] = linear[j] - descent[j];
        }
    }
}
