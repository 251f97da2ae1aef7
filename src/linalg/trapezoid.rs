//! An upper-trapezoidal matrix `R` with a right-hand side `d`, standing for `|d - R x|`.
//!
//! An operation on the columns spoils the shape. Rotations of the rows, which leave that norm
//! as it is, restore it at a cost of O(rows * columns).

use super::lanes::{BLOCK, Lanes};
use super::lines::{Lines, TILE, padded, weighted};
use super::rotation::{Rotation, Sweep};
use super::scratch::Arena;
use super::triangular;
use crate::real::Real;
use faer::MatRef;
use pulp::Simd;
use std::iter::zip;
use std::ops::Range;

/// Rows that a sweep along rows handles together.
const GROUP: usize = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Form {
    #[default]
    Full,
    /// Nothing but the diagonal is stored, and only products and solves apply.
    Diagonal,
}

/// Stored by rows, with explicit zeros below the diagonal and in the padding.
#[derive(Default)]
pub struct Trapezoid<'a> {
    pub rows: Lines<'a>,
    pub rhs: &'a mut [Real],
    /// The number of rows in use.
    height: usize,
    width: usize,
    form: Form,
}

impl<'a> Trapezoid<'a> {
    /// Room for `capacity` rows, none of them in use.
    pub fn carve(arena: &mut Arena<'a>, capacity: usize, width: usize) -> Self {
        Self { rhs: arena.vector(capacity), rows: arena.lines(capacity, width), height: 0, width, form: Form::Full }
    }

    /// The leading block of `rows`, with no right-hand side.
    pub fn over(rows: Lines<'a>, height: usize, width: usize) -> Self {
        Self { rows, rhs: &mut [], height, width, form: Form::Full }
    }

    #[inline(always)]
    pub fn height(&self) -> usize {
        self.height
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    pub fn is_diagonal(&self) -> bool {
        self.form == Form::Diagonal
    }

    /// Makes the first `height` rows of the storage, in full, the matrix.
    #[inline(always)]
    pub fn use_rows(&mut self, height: usize) {
        self.height = height;
        self.form = Form::Full;
    }

    /// The same, with only the first `width` columns.
    pub fn use_block(&mut self, height: usize, width: usize) {
        self.use_rows(height);
        self.width = width;
    }

    /// How many new rows to reflect into a triangle of `width` at a time: enough to be worth
    /// the pass over it, and few enough to stay in cache.
    pub fn batch_for(width: usize) -> usize {
        width.clamp(64, 512)
    }

    pub fn as_matrix(&self) -> MatRef<'_, Real> {
        self.rows.as_columns(self.width, self.height).transpose()
    }

    /// Diagonal element `j`, which is zero past the last row.
    pub fn diagonal(&self, j: usize) -> Real {
        if j < self.height { self.rows[j][j] } else { 0.0 }
    }

    pub fn entry(&self, i: usize, j: usize) -> Real {
        if self.is_diagonal() && i != j { 0.0 } else { self.rows.entry(i, j) }
    }

    /// Makes this the matrix with the given diagonal, and as many rows.
    pub fn set_diagonal(&mut self, diagonal: impl Iterator<Item = Real>) {
        self.form = Form::Diagonal;
        self.height = 0;
        for entry in diagonal {
            self.rows[self.height][self.height] = entry;
            self.height += 1;
        }
    }

    /// Zeros what a factorization left below the diagonal.
    pub fn clear_below_diagonal(&mut self) {
        for i in 1..self.height {
            self.rows[i][..i].fill(0.0);
        }
    }

    /// `y = R x`, for a padded `x`.
    pub fn product(&self, x: &[Real], y: &mut [Real]) {
        if self.is_diagonal() {
            let products = zip(self.rows.diagonal(self.height), x).map(|(r, x)| r * x);
            return zip(y, products).for_each(|(y, product)| *y = product);
        }
        vectorized!(|v| for (block, products) in y[..self.height].chunks_mut(BLOCK).enumerate() {
            let start = block * BLOCK;
            self.rows.dots_in(v, |k| start + k, start..self.width, x, products);
        })
    }

    /// `residual = d - R x`, for a padded `x`.
    pub fn residual(&self, x: &[Real], residual: &mut [Real]) {
        self.product(x, residual);
        for (residual, d) in residual[..self.height].iter_mut().zip(&*self.rhs) {
            *residual = d - *residual;
        }
    }

    /// `y = R'f`, for a padded `y`.
    pub fn transposed_product(&self, f: &[Real], y: &mut [Real]) {
        if self.is_diagonal() {
            y[self.height..padded(self.width)].fill(0.0);
            return self.product(f, y);
        }
        vectorized!(|v| for start in (0..self.width).step_by(TILE * BLOCK) {
            let end = self.width.min(start + TILE * BLOCK);
            self.rows.set_combination_in(v, weighted(0, &f[..end.min(self.height)]), start..end, y);
        })
    }

    /// Overwrites `x` with the solution of `R1 y = x`, for the leading triangle `R1` of `order`.
    pub fn solve(&self, order: usize, x: &mut [Real]) {
        if self.is_diagonal() {
            x[order..padded(order)].fill(0.0);
            return zip(x, self.rows.diagonal(order)).for_each(|(x, r)| *x /= r);
        }
        triangular::solve(&self.rows, |i| i, order, x);
    }

    /// As [`Self::solve`], with the transpose.
    pub fn solve_transposed(&self, order: usize, x: &mut [Real]) {
        if self.is_diagonal() {
            return self.solve(order, x);
        }
        triangular::solve_transposed(&self.rows, |i| i, order, x);
    }

    /// Applies `rotations` of `sweep` to the columns in ascending order.
    pub fn sweep_right(&mut self, sweep: &Sweep, rotations: Range<usize>) {
        // The rotations make R upper Hessenberg: row i begins at column i - 1.
        let from_row = |i: usize| rotations.start.max(i.saturating_sub(1))..rotations.end;
        let (count, stride) = (self.height.min(rotations.end + 1), self.rows.stride);
        let mut rows = self.rows.data.chunks_exact_mut(stride);
        for i in (0..count / GROUP * GROUP).step_by(GROUP) {
            sweep.ascend_along(next_group(&mut rows), from_row(i));
        }
        for (i, row) in (count / GROUP * GROUP..count).zip(rows) {
            sweep.ascend_along([row], from_row(i));
        }
        self.remove_subdiagonal(rotations);
    }

    /// Applies `rotations` of `sweep` to the columns in descending order.
    pub fn sweep_left(&mut self, sweep: &Sweep, rotations: Range<usize>) {
        // Rotation j fills in row j + 1 only. The rows above it can have theirs at once;
        // the fill must be removed before the next rotation spreads it.
        let from_row = |i: usize| rotations.start.max(i)..rotations.end;
        let (count, stride) = (self.height.min(rotations.end), self.rows.stride);
        let mut rows = self.rows.data.chunks_exact_mut(stride);
        for i in (0..count / GROUP * GROUP).step_by(GROUP) {
            let (mut group, shared) = (next_group(&mut rows), from_row(i + GROUP - 1));
            sweep.descend_along(group.each_mut().map(|row| &mut **row), shared.clone());
            for (k, row) in group.into_iter().enumerate() {
                sweep.descend_along([row], from_row(i + k).start..shared.start);
            }
        }
        for (i, row) in (count / GROUP * GROUP..count).zip(rows) {
            sweep.descend_along([row], from_row(i));
        }
        vectorized!(|v| for j in self.with_row_below(rotations).rev() {
            let row = &mut self.rows[j + 1];
            (row[j], row[j + 1]) = sweep.get(j).apply(0.0, row[j + 1]);
            self.eliminate(v, j + 1, j);
        })
    }

    /// Moves column `from` to the later place `to`, shifting those between to the left.
    pub fn shift_column(&mut self, from: usize, to: usize) {
        for i in 0..self.height.min(to + 1) {
            self.rows[i][from..=to].rotate_left(1);
        }
        self.remove_subdiagonal(from..to);
    }

    /// Exchanges column `early` with the column `late`, which is not before it.
    pub fn swap_columns(&mut self, early: usize, late: usize) {
        let count = self.height.min(late + 1);
        self.rows.swap_entries(count, early, late);
        let this = &mut *self;
        // Folding up the spike in column `early` leaves a subdiagonal.
        vectorized!(|v| for row in (early + 1..count).rev() {
            this.eliminate(v, row, early);
        });
        self.remove_subdiagonal(early + 1..late);
    }

    /// Changes the sign of a column.
    pub fn negate_column(&mut self, j: usize) {
        for i in 0..self.height.min(j + 1) {
            self.rows[i][j] = -self.rows[i][j];
        }
    }

    /// Changes the signs of rows so that no diagonal is negative.
    pub fn make_diagonal_positive(&mut self) {
        for i in 0..self.height {
            if self.rows[i][i] < 0.0 {
                self.rows[i][i..self.width].iter_mut().for_each(|entry| *entry = -*entry);
                self.rhs[i] = -self.rhs[i];
            }
        }
    }

    /// Those of `columns` that have a row below their diagonal.
    fn with_row_below(&self, columns: Range<usize>) -> Range<usize> {
        columns.start..columns.end.min(self.height.saturating_sub(1))
    }

    fn remove_subdiagonal(&mut self, columns: Range<usize>) {
        vectorized!(|v| for j in self.with_row_below(columns) {
            self.eliminate(v, j + 1, j);
        })
    }

    /// Zeros the entry of `row` in `column`, its first, against the row above.
    #[inline(always)]
    fn eliminate<S: Simd>(&mut self, v: Lanes<S>, row: usize, column: usize) {
        let rotation = Rotation::eliminate(v, &mut self.rows, (row, row - 1), column, column..self.width);
        (self.rhs[row], self.rhs[row - 1]) = rotation.apply(self.rhs[row], self.rhs[row - 1]);
    }
}

fn next_group<'r>(rows: &mut impl Iterator<Item = &'r mut [Real]>) -> [&'r mut [Real]; GROUP] {
    std::array::from_fn(|_| rows.next().expect("the rows were counted"))
}
