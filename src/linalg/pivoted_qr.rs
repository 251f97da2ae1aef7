//! Householder triangularization that reveals the rank.
//!
//! Columns are pivoted. Where rows differ greatly in weight they are pivoted too, as Powell and
//! Reid proposed: the error in each row is then small beside that row (Cox and Higham, 1998).

use super::householder::Reflector;
use super::lines::widened;
use super::rank::{FEW_ROUNDINGS, RankTest, SUSPECT_SHARE, squared_terms};
use super::scratch::Arena;
use super::trapezoid::Trapezoid;
use super::vector::{max_abs, norm, position_of_largest};
use crate::real::{EPSILON, Real, epsilon_to};
use std::iter::zip;

/// A downdated squared norm that has shrunk by this factor has lost half its digits.
const STALE_NORM: Real = epsilon_to(1, 2);

/// What is left of a column, relative to its terms, is rounding error up to this: that of the
/// reflections, and that of however the data were computed.
pub fn pivot_noise(width: usize) -> Real {
    epsilon_to(5, 6).max(4.0 * (width + 16) as Real * EPSILON)
}

/// Whether rows are exchanged.
#[derive(Clone, Copy, PartialEq)]
pub enum Rows {
    Even,
    /// Their weights differ greatly. More are to come, so nothing is dropped yet.
    GradedSoFar,
    Graded,
}

/// What a factorization left out.
pub struct Dropped {
    /// The norm of the right-hand side of the rows below the rank.
    pub rhs: Real,
    /// Whether the tolerance dropped more than rounding error.
    pub has_curvature: bool,
}

pub struct PivotedQr<'a> {
    reflector: &'a mut [Real],
    /// Of each column: what is left, what was left when that was last computed, and all.
    squares: &'a mut [Real],
    exact_squares: &'a mut [Real],
    original_squares: &'a mut [Real],
    /// The squared size of the terms that are left in each column.
    term_squares: &'a mut [Real],
    work: &'a mut [Real],
    row_sizes: &'a mut [Real],
}

impl<'a> PivotedQr<'a> {
    /// For matrices of up to `height` rows and `width` columns.
    pub fn carve(arena: &mut Arena<'a>, height: usize, width: usize) -> Self {
        let [squares, exact_squares, original_squares, term_squares, work] = arena.vectors(width);
        let [reflector, row_sizes] = arena.vectors(height);
        Self { reflector, squares, exact_squares, original_squares, term_squares, work, row_sizes }
    }

    /// Triangularizes the rows of `r`, records the exchanges of columns in `order`, and drops the
    /// rows below the rank. With graded rows, the first `settled` are those that the last call left.
    pub fn factor(
        &mut self,
        r: &mut Trapezoid,
        order: &mut [usize],
        test: RankTest,
        rows: Rows,
        settled: usize,
    ) -> Dropped {
        let (height, width) = (r.height(), r.width());
        self.sum_squares(r, 0);
        self.original_squares.copy_from_slice(self.squares);
        self.term_squares.copy_from_slice(self.squares);
        if rows != Rows::Even {
            (settled..height).for_each(|i| self.row_sizes[i] = max_abs(&r.rows[i]));
        }
        let (mut rank, mut has_curvature) = (0, false);
        while rank < height.min(width) {
            // Of the dependent columns, too, the largest comes first.
            let chosen = self.choose(r, rank, test, rows);
            let pivot = chosen.unwrap_or_else(|| rank + position_of_largest(self.squares[rank..width].iter().copied()));
            r.rows.swap_entries(height, rank, pivot);
            order.swap(rank, pivot);
            if chosen.is_none() {
                break;
            }
            for squares in
                [&mut self.squares, &mut self.exact_squares, &mut self.original_squares, &mut self.term_squares]
            {
                squares.swap(rank, pivot);
            }
            if rows != Rows::Even {
                let heaviest = rank + position_of_largest((rank..height).map(|i| r.rows.entry(i, rank).abs()));
                r.rows.swap(rank, heaviest);
                r.rhs.swap(rank, heaviest);
                self.row_sizes.swap(rank, heaviest);
            }
            if let Some(reflector) = Reflector::gathering(&r.rows, rank, rank, rank + 1..height, self.reflector) {
                reflector.apply(&mut r.rows, rank..width);
                reflector.apply_to_vector(r.rhs);
            }
            if rows != Rows::GradedSoFar && r.rows[rank][rank].abs() <= test.tolerance() * r.rows[0][0].abs() {
                has_curvature = true;
                break;
            }
            self.downdate(r, rank);
            rank += 1;
        }
        r.use_rows(rank);
        r.clear_below_diagonal();
        Dropped { rhs: norm(&r.rhs[rank..height]), has_curvature }
    }

    /// The pivot for row `j`, unless what is left is rounding error.
    fn choose(&mut self, r: &Trapezoid, j: usize, mut test: RankTest, rows: Rows) -> Option<usize> {
        let (rest, noise) = (j..r.width(), pivot_noise(r.width()).powi(2));
        if rows != Rows::Even {
            // The bound on each row's error holds only if the largest column is taken.
            test = RankTest::Tolerance(0.0);
            // Once the heavy rows are used, the terms are those of the light ones. But a pivot
            // below the last digit of its column could not survive an update.
            let row_square = max_abs(&self.row_sizes[j..r.height()]).powi(2) * (r.height() - j) as Real;
            for (terms, &all) in zip(&mut self.term_squares[rest.clone()], &self.original_squares[rest.clone()]) {
                if terms.is_finite() {
                    *terms = all.min(row_square).max(all * EPSILON * EPSILON / noise);
                }
            }
        }
        if rows == Rows::GradedSoFar {
            return test.choose(&self.squares[rest.clone()], &self.term_squares[rest], 0.0).map(|offset| j + offset);
        }
        loop {
            let pivot = j + test.choose(&self.squares[rest.clone()], &self.term_squares[rest.clone()], noise)?;
            let share = self.squares[pivot] / self.term_squares[pivot];
            if share >= SUSPECT_SHARE * SUSPECT_SHARE {
                return Some(pivot);
            }
            let growth =
                squared_terms(&r.rows, j, pivot, self.original_squares, self.work) / self.original_squares[pivot];
            if share > FEW_ROUNDINGS * FEW_ROUNDINGS * growth {
                return Some(pivot);
            }
            self.term_squares[pivot] = Real::INFINITY;
        }
    }

    /// Takes row `j` out of the squares.
    fn downdate(&mut self, r: &Trapezoid, j: usize) {
        let mut is_stale = false;
        for k in j + 1..r.width() {
            self.squares[k] -= r.rows.entry(j, k).powi(2);
            is_stale |= self.squares[k] < STALE_NORM * self.exact_squares[k];
        }
        if is_stale {
            self.sum_squares(r, j + 1);
        }
    }

    fn sum_squares(&mut self, r: &Trapezoid, first: usize) {
        r.rows.sum_squares(first..r.height(), first..r.width(), self.squares);
        let columns = widened(first..r.width());
        self.exact_squares[columns.clone()].copy_from_slice(&self.squares[columns]);
    }
}
