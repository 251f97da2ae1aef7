//! Factoring `|b - Ax|` by orthogonal transformations.

use super::{FactoredObjective, Fidelity, Origin, PIECE, rows_held};
use crate::linalg::pivoted_qr::Rows;
use crate::linalg::vector::{hypot, norm, scale};
use crate::problem::{Invalid, MatrixForm, Problem};
use crate::real::{Real, epsilon_to};
use std::iter::zip;
use std::ops::Range;

/// Rows whose sizes differ by more than this are graded: the light ones would lose half their digits.
const GRADED: Real = 1.0 / epsilon_to(1, 2);

/// The size of the heaviest row over that of the lightest that is not zero.
struct Grade {
    of_matrix: Real,
    /// Without the rows whose observation is like those of the heavy rows: they are dust in `A`, and no matter of weights.
    of_weights: Real,
}

impl FactoredObjective<'_> {
    /// Factors a rectangular `A`: first down to a triangle if it is tall, then with pivoting.
    pub(super) fn factor_rectangle(&mut self, problem: &Problem, may_skip_pivoting: bool) {
        let (m, n) = (problem.shape.matrix_rows, problem.shape.variables);
        // Pivoting stops at the rank. If that is in doubt, rows that can all be held need no triangle first.
        let is_reduced_first =
            m > rows_held(problem.shape) || (m > n && (!may_skip_pivoting || problem.shape.is_textbook()));
        self.for_batches(problem, |this, settled, _| {
            if is_reduced_first {
                let dropped = this.householder.triangularize(&mut this.factor, settled);
                this.unexplained = hypot(this.unexplained, dropped);
            }
        });
        if may_skip_pivoting && is_reduced_first {
            self.measure();
        }
        if !(may_skip_pivoting && is_reduced_first && self.is_clearly_of_full_rank(MatrixForm::Rectangular)) {
            self.reveal_rank(Rows::Even, 0);
            self.measure();
        }

        // What looks like a lack of rank, or nearly, may be light rows beside heavy ones.
        if self.rank() == m.min(n) && self.condition < GRADED {
            return;
        }
        let grade = self.grade_of_rows(problem);
        if grade.of_matrix > GRADED {
            self.reset(self.unit);
            self.for_batches(problem, |this, settled, is_last| {
                this.reveal_rank(if is_last { Rows::Graded } else { Rows::GradedSoFar }, settled);
            });
            self.measure();
            if self.rank() < m.min(n) {
                self.condition = self.condition.max(grade.of_weights);
            }
        }
    }

    /// Takes a trapezoidal `A` as it is if it clearly has full rank. Otherwise its diagonal
    /// says nothing: there may be live rows below a zero.
    pub(super) fn take_trapezoid(&mut self, problem: &Problem) -> Result<(), Invalid> {
        problem.order.read(self.order)?;
        let height = problem.shape.greatest_rank();
        self.append_rows(problem, 0..height);
        self.unexplained = self.unit * norm(problem.observations.get(height..).unwrap_or_default());
        self.measure();
        if self.is_clearly_of_full_rank(MatrixForm::Trapezoidal) {
            self.origin = Origin::AsGiven;
        } else {
            self.reveal_rank(Rows::Even, 0);
            self.measure();
        }
        Ok(())
    }

    fn reveal_rank(&mut self, rows: Rows, settled: usize) {
        let dropped = self.pivoted_qr.factor(&mut self.factor, self.order, self.test, rows, settled);
        self.unexplained = hypot(self.unexplained, dropped.rhs);
        if dropped.has_curvature {
            self.fidelity = Fidelity::Truncated;
        }
    }

    /// Puts each batch of rows below the factor. `reduce` is told how many were there, and whether it is the last.
    fn for_batches(&mut self, problem: &Problem, mut reduce: impl FnMut(&mut Self, usize, bool)) {
        let (m, mut done) = (problem.shape.matrix_rows, 0);
        while done < m {
            let settled = self.rank();
            let batch = done..m.min(done + rows_held(problem.shape) - settled);
            done = batch.end;
            self.append_rows(problem, batch);
            reduce(self, settled, done == m);
        }
    }

    /// Puts `rows` of `A` and `b` below the factor.
    fn append_rows(&mut self, problem: &Problem, rows: Range<usize>) {
        let new = self.rank()..self.rank() + rows.len();
        let is_rectangular = problem.shape.kind.matrix_form() == MatrixForm::Rectangular;
        self.factor.rows.clear(new.clone());
        for (place, &j) in self.order.iter().enumerate() {
            let column = problem.matrix_column(if is_rectangular { j } else { place });
            self.factor.rows.set_across(new.start, place, &column[rows.start..rows.end.min(column.len())]);
        }
        if let Some(observations) = problem.observations.get(rows) {
            self.factor.rhs[new.clone()].copy_from_slice(observations);
        }
        self.factor.use_rows(new.end);
        self.scale_rows(new);
    }

    fn scale_rows(&mut self, rows: Range<usize>) {
        if self.unit != 1.0 {
            scale(&mut self.factor.rhs[rows.clone()], self.unit);
            rows.for_each(|i| scale(&mut self.factor.rows[i], self.unit));
        }
    }

    fn grade_of_rows(&mut self, problem: &Problem) -> Grade {
        let (mut lightest, mut heaviest): (Real, Real) = (Real::INFINITY, 0.0);
        self.for_rows(problem, |size, _| {
            lightest = lightest.min(size);
            heaviest = heaviest.max(size);
        });
        let mut grade = Grade { of_matrix: heaviest / lightest, of_weights: 1.0 };
        if grade.of_matrix > GRADED {
            let mut heavy_b: Real = 0.0;
            self.for_rows(problem, |size, b| heavy_b = heavy_b.max(b * size / heaviest));
            let share =
                |size: Real, b: Real| if b * GRADED < heavy_b || heavy_b * GRADED < b { size / heaviest } else { 1.0 };
            self.for_rows(problem, |size, b| grade.of_weights = grade.of_weights.max(1.0 / share(size, b)));
        }
        grade
    }

    /// Shows `visit` the largest magnitude in each row of `A` that is not zero, and that of its observation.
    fn for_rows(&mut self, problem: &Problem, mut visit: impl FnMut(Real, Real)) {
        for (piece, observations) in problem.observations.chunks(PIECE).enumerate() {
            let sizes = &mut self.piece[..observations.len()];
            sizes.fill(0.0);
            for j in 0..problem.shape.variables {
                for (size, a) in zip(&mut *sizes, &problem.matrix_column(j)[piece * PIECE..]) {
                    *size = if a.abs() > *size { a.abs() } else { *size };
                }
            }
            zip(&*sizes, observations).filter(|(size, _)| **size > 0.0).for_each(|(&size, b)| visit(size, b.abs()));
        }
    }
}
