//! Factoring `|b - Ax|` by orthogonal transformations.

use super::unpivoted::WELL_CONDITIONED;
use super::{ESTIMATE_MARGIN, FactoredObjective};
use crate::linalg::trapezoid::Trapezoid;
use crate::linalg::vector::{hypot, max_abs, norm};
use crate::problem::{Invalid, Problem, Shape};
use crate::real::Real;
use std::ops::Range;

/// The rows held at once. A tall `A` passes under its growing triangle in batches, so that it
/// is never copied whole.
pub fn rows_held(shape: Shape) -> usize {
    shape.matrix_rows.min(shape.variables + Trapezoid::batch_for(shape.variables))
}

impl FactoredObjective<'_> {
    /// Factors a rectangular `A`: first down to a triangle if it is tall, then with pivoting.
    pub(super) fn factor_rectangle(&mut self, problem: &Problem, tolerance: Real, may_skip_pivoting: bool) {
        let (m, n) = (problem.shape.matrix_rows, problem.shape.variables);
        let mut done = 0;
        while done < m {
            let settled = self.rank();
            let batch = done..m.min(done + rows_held(problem.shape) - settled);
            done = batch.end;
            self.append_rows(problem, batch);
            if m > n {
                let dropped = self.householder.triangularize(&mut self.factor, settled);
                self.unexplained = hypot(self.unexplained, dropped);
            }
        }
        if !(may_skip_pivoting && m > n && self.is_clearly_of_full_rank(tolerance)) {
            self.reveal_rank(tolerance);
        }
    }

    /// Takes a trapezoidal `A` as it is if it clearly has full rank. Otherwise its diagonal
    /// says nothing: there may be live rows below a zero.
    pub(super) fn take_trapezoid(&mut self, problem: &Problem, tolerance: Real) -> Result<(), Invalid> {
        problem.order.read(self.order)?;
        let height = problem.shape.greatest_rank();
        self.append_rows(problem, 0..height);
        self.unexplained = self.unit * norm(problem.observations.get(height..).unwrap_or_default());
        self.is_as_given = self.is_clearly_of_full_rank(tolerance);
        if !self.is_as_given {
            self.reveal_rank(tolerance);
        }
        Ok(())
    }

    /// Whether the factor is square and every pivot would pass the rank test.
    pub(super) fn is_clearly_of_full_rank(&mut self, tolerance: Real) -> bool {
        let n = self.factor.width;
        if self.rank() < n {
            return false;
        }
        self.factor.rows.sum_squares(0..n, 0..n, self.permuted);
        let largest = max_abs(&self.permuted[..n]).sqrt();
        let least = self.smallest_singular_value() / largest;
        let is_clear = least > ESTIMATE_MARGIN * tolerance;
        self.is_well_conditioned = is_clear && least > WELL_CONDITIONED;
        is_clear
    }

    pub(super) fn reveal_rank(&mut self, tolerance: Real) {
        let dropped = self.householder.triangularize_pivoted(&mut self.factor, self.order, tolerance);
        self.unexplained = hypot(self.unexplained, dropped);
    }

    /// Puts `rows` of `A` and `b` below the factor.
    fn append_rows(&mut self, problem: &Problem, rows: Range<usize>) {
        let new = self.rank()..self.rank() + rows.len();
        self.factor.rows.clear(new.clone());
        for j in 0..problem.shape.variables {
            let column = problem.matrix_column(j);
            self.factor.rows.set_across(new.start, j, &column[rows.start..rows.end.min(column.len())]);
        }
        if let Some(observations) = problem.observations.get(rows) {
            self.factor.rhs[new.clone()].copy_from_slice(observations);
        }
        self.factor.height = new.end;
        self.scale_rows(new);
    }
}
