//! Factoring `|b - Ax|` by orthogonal transformations.

use super::conditioning::ESTIMATE_MARGIN;
use super::{FactoredObjective, Fidelity, Origin, PIECE, rows_held, unit_for};
use crate::linalg::pivoted_qr::{Rows, pivot_noise};
use crate::linalg::rank::RankTest;
use crate::linalg::triangular::smallest_singular_value;
use crate::linalg::vector::{careful_norm, hypot, is_safe_square, norm, position_of_largest, scale};
use crate::problem::{Invalid, MatrixForm, Problem};
use crate::real::{EPSILON, Real, epsilon_to};
use std::iter::zip;
use std::ops::Range;

/// Rows whose sizes differ by more than this are graded: the light ones would lose half their digits.
const GRADED: Real = 1.0 / epsilon_to(1, 2);

/// A row is rounding error if no entry exceeds this share of its column's norm.
const ROUNDED_ROW: Real = 64.0 * EPSILON;

impl FactoredObjective<'_> {
    /// Factors a rectangular `A`: first down to a triangle if it is tall, then with pivoting.
    pub(super) fn factor_rectangle(&mut self, problem: &Problem, may_skip_pivoting: bool) {
        let (m, n) = (problem.shape.matrix_rows, problem.shape.variables);
        // Pivoted QR ends at the rank. So if that may be low and all rows fit in storage, A is not reduced first.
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
        if self.has_graded_rows(problem) && !self.drops_rounded_rows(problem) {
            self.reset(self.unit);
            self.for_batches(problem, |this, settled, is_last| {
                this.reveal_rank(if is_last { Rows::Graded } else { Rows::GradedSoFar }, settled);
            });
            self.measure();
        }
    }

    /// Factors a wide `A` that was deferred, without pivoting and with the variables `is_fixed` last. False unless that
    /// clearly shows its rows to be independent.
    ///
    /// The row of the first column's largest entry goes first, and may be far heavier than the others. Their rounding errors
    /// in column `j` are then relative to `s_j + s_0 |R_0j / R_00|`, where `s_j` is the column's norm without that row.
    pub fn factor_wide(&mut self, problem: &Problem, is_fixed: impl Fn(usize) -> bool) -> bool {
        let (m, n) = (problem.shape.matrix_rows, problem.shape.variables);
        self.reset(1.0);
        let in_turn = (0..n).filter(|&j| !is_fixed(j)).chain((0..n).filter(|&j| is_fixed(j)));
        zip(&mut *self.order, in_turn).for_each(|(entry, j)| *entry = j);
        self.append_rows(problem, 0..m);
        let heaviest = position_of_largest((0..m).map(|i| self.factor.entry(i, 0).abs()));
        self.factor.rows.swap(0, heaviest);
        self.factor.rhs.swap(0, heaviest);
        self.factor.rows.sum_squares(1..m, 0..m, self.sizes);
        self.householder.triangularize(&mut self.factor, 0);
        self.measure();
        let (r, squares) = (&self.factor.rows, &*self.sizes);
        let size = |j: usize| squares[j].sqrt() + squares[0].sqrt() * (r.entry(0, j) / r.entry(0, 0)).abs();
        squares[..m].iter().all(|&square| is_safe_square(square))
            && smallest_singular_value(r, m, size, self.permuted) > ESTIMATE_MARGIN * pivot_noise(n)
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
            self.drops_rounded_rows(problem);
        }
        Ok(())
    }

    fn reveal_rank(&mut self, rows: Rows, settled: usize) {
        // Pivoting compares squares, so a column whose square would underflow is scaled up for the while.
        self.factor.rows.sum_squares(0..self.rank(), 0..self.factor.width(), self.permuted);
        for (k, &j) in self.order.iter().enumerate() {
            let is_tiny = self.test == RankTest::Rounding && !is_safe_square(self.permuted[k] * EPSILON * EPSILON);
            let column = (0..self.factor.height()).take_while(|_| is_tiny).map(|i| self.factor.entry(i, k));
            self.sizes[j] = unit_for(careful_norm(column));
        }
        self.scale_columns(|factor| factor);
        let dropped = self.pivoted_qr.factor(&mut self.factor, self.order, self.test, rows, settled);
        self.scale_columns(Real::recip);
        self.unexplained = hypot(self.unexplained, dropped.rhs);
        if dropped.has_curvature {
            self.fidelity = Fidelity::Truncated;
            self.dropped = self.test.tolerance();
        }
    }

    /// Multiplies the column of each variable by a function of its entry of `sizes`, unless that is 1.
    fn scale_columns(&mut self, function: impl Fn(Real) -> Real) {
        for (k, &j) in self.order.iter().enumerate().filter(|&(_, &j)| self.sizes[j] != 1.0) {
            (0..self.factor.height()).for_each(|i| self.factor.rows[i][k] *= function(self.sizes[j]));
        }
    }

    /// Puts each batch of rows below the factor. `reduce` is told how many rows were triangular already (`settled`),
    /// and whether the batch is the last.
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
        if is_rectangular {
            let column = |place: usize| &problem.matrix_column(self.order[place])[rows.clone()];
            self.factor.rows.set_columns(new.clone(), self.order.len(), column);
        }
        for place in (0..self.order.len()).take_while(|_| !is_rectangular) {
            let column = problem.matrix_column(place);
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

    fn has_graded_rows(&mut self, problem: &Problem) -> bool {
        let (mut lightest, mut heaviest): (Real, Real) = (Real::INFINITY, 0.0);
        for_rows(
            problem,
            self.piece,
            |_| 1.0,
            |size, _| {
                lightest = lightest.min(size);
                heaviest = heaviest.max(size);
            },
        );
        heaviest > GRADED * lightest
    }

    /// Whether the factor is short of rank, and `A` has rows that are only the rounding errors of their columns, as
    /// another factorization leaves them. Their curvature then counts as dropped. In a rectangle they may instead be
    /// light observations, which shows in a `b` that is weighted as unlike the others' as the row is.
    fn drops_rounded_rows(&mut self, problem: &Problem) -> bool {
        if self.rank() == problem.shape.greatest_rank() {
            return false;
        }
        let (mut others, mut least, mut most): (Real, Real, Real) = (0.0, Real::INFINITY, 0.0);
        let scale = |k: usize| self.unit / self.column_norms[problem.variable_of(k)];
        for_rows(problem, self.piece, scale, |size, b| match size <= ROUNDED_ROW {
            true => (least, most) = (least.min(b), most.max(b)),
            false => others = others.max(b),
        });
        let are_light = problem.shape.kind.matrix_form() == MatrixForm::Rectangular
            && (least * GRADED < others || others * GRADED < most);
        let is_dropped = least.is_finite() && !are_light;
        if is_dropped {
            self.fidelity = Fidelity::Truncated;
            self.dropped = self.dropped.max(ROUNDED_ROW);
        }
        is_dropped
    }
}

/// Shows `visit` the largest of `|a| scale(column)` in each row of `A` that is not zero, and the size of its
/// observation.
fn for_rows(problem: &Problem, piece: &mut [Real], scale: impl Fn(usize) -> Real, mut visit: impl FnMut(Real, Real)) {
    for first in (0..problem.shape.matrix_rows).step_by(PIECE) {
        let sizes = &mut piece[..PIECE.min(problem.shape.matrix_rows - first)];
        sizes.fill(0.0);
        for k in 0..problem.shape.variables {
            let (column, scale) = (problem.matrix_column(k).get(first..).unwrap_or_default(), scale(k));
            zip(&mut *sizes, column)
                .for_each(|(size, a)| *size = if a.abs() * scale > *size { a.abs() * scale } else { *size });
        }
        let observation = |i: usize| problem.observations.get(first + i).map_or(0.0, |b| b.abs());
        sizes.iter().enumerate().filter(|(_, size)| **size > 0.0).for_each(|(i, &size)| visit(size, observation(i)));
    }
}
