//! The Newton equations `(A'A + sigmas + D) p = r`, by faer's sparse LDL' in a minimum-degree order.
//!
//! A long row would make `A'A` dense. With `S` the short rows and `L` the long ones, the matrix
//! factored is the quasi-definite
//!
//! ```text
//! ( S'S + sigmas + D    L' )
//! ( L                  -I  )
//! ```
//!
//! A small shift of the diagonal makes it nonsingular whatever the rank of `A`.

use super::records::zeros;
use super::scaled::Scaled;
use crate::linalg::packing::faer_serves;
use crate::problem::Invalid;
use crate::real::{Real, epsilon_to};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, LdltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};
use std::iter::zip;

/// The shift, well above the rounding error of a pivot. With long rows a pivot may be the shift
/// alone, and its reciprocal then magnifies rounding; the larger shift balances the two errors.
const SHIFT: Real = epsilon_to(2, 3);
const SHIFT_WITH_LONG_ROWS: Real = epsilon_to(1, 2);

/// A row is long if it has more entries than this, and more than so many times the median.
const LONG_ROW: usize = 32;
const LONG_OVER_MEDIAN: usize = 8;

pub struct System {
    /// The lower triangle by columns, without `D`. The diagonal comes first in each.
    starts: Vec<usize>,
    rows: Vec<usize>,
    entries: Vec<Real>,
    /// The same with `D`, as it is factored.
    shifted: Vec<Real>,
    signs: Vec<i8>,
    pub shift: Real,
    symbolic: SymbolicCholesky<usize>,
    factor: Vec<Real>,
    buffer: MemBuffer,
    work: Vec<Real>,
}

/// Which rows to keep out of `A'A`: the place of each among them.
fn long_rows(lengths: impl Iterator<Item = usize> + Clone, variables: usize) -> (Vec<Option<usize>>, usize) {
    let mut sorted: Vec<usize> = lengths.clone().collect();
    let middle = sorted.len() / 2;
    let median = if sorted.is_empty() { 0 } else { *sorted.select_nth_unstable(middle).1 };
    // Whatever the others are like, a row that fills a good part of the matrix is long.
    let limit = (LONG_OVER_MEDIAN * median).min(4 * variables.isqrt()).max(LONG_ROW);
    // As many long rows as variables make a dense factor either way.
    let limit = if lengths.clone().filter(|&length| length > limit).count() < variables { limit } else { usize::MAX };
    let (mut places, mut count) = (Vec::new(), 0);
    for length in lengths {
        places.push((length > limit).then_some(count));
        count += usize::from(length > limit);
    }
    (places, count)
}

impl System {
    /// Forms the matrix and chooses its order.
    pub fn analyse(problem: &Scaled) -> Result<Self, Invalid> {
        let (n, by_rows) = (problem.variables(), problem.matrix().to_row_major().map_err(|_| Invalid::OutOfMemory)?);
        let (places, long) = long_rows((0..by_rows.nrows()).map(|i| by_rows.val_of_row(i).len()), n);
        let (mut starts, mut rows, mut entries) = (zeros(n + long + 1)?, Vec::new(), Vec::new());
        let (mut sums, mut last_column) = (zeros::<Real>(n + long)?, zeros::<usize>(n + long)?);
        let mut touched = Vec::new();
        for j in 0..n + long {
            let mut add = |k: usize, value: Real| {
                if std::mem::replace(&mut last_column[k], j + 1) != j + 1 {
                    touched.push(k);
                }
                sums[k] += value;
            };
            add(j, if j < n { problem.sigmas[j] } else { -1.0 });
            for (i, a) in (j < n).then(|| problem.column(j)).into_iter().flatten() {
                match places[i] {
                    Some(place) => add(n + place, a),
                    None => zip(by_rows.col_idx_of_row(i), by_rows.val_of_row(i))
                        .filter(|(k, _)| *k >= j)
                        .for_each(|(k, other)| add(k, a * other)),
                }
            }
            touched.sort_unstable();
            rows.try_reserve(touched.len())?;
            entries.try_reserve(touched.len())?;
            entries.extend(touched.iter().map(|&k| std::mem::take(&mut sums[k])));
            rows.append(&mut touched);
            starts[j + 1] = rows.len();
        }

        let pattern = SymbolicSparseColMatRef::new_checked(n + long, n + long, &starts, None, &rows);
        let mut parameters = CholeskySymbolicParams::default();
        if !faer_serves(n) {
            // Supernodes are factored by faer's dense products.
            parameters.supernodal_flop_ratio_threshold = SupernodalThreshold::FORCE_SIMPLICIAL;
        }
        let symbolic = factorize_symbolic_cholesky(pattern, Side::Lower, SymmetricOrdering::Amd, parameters)
            .map_err(|_| Invalid::OutOfMemory)?;
        let scratch = symbolic
            .factorize_numeric_ldlt_scratch::<Real>(Par::Seq, Default::default())
            .or(symbolic.solve_in_place_scratch::<Real>(1, Par::Seq));
        let mut signs = zeros(n + long)?;
        signs.iter_mut().enumerate().for_each(|(j, sign)| *sign = if j < n { 1 } else { -1 });
        Ok(Self {
            shifted: zeros(entries.len())?,
            factor: zeros(symbolic.len_val())?,
            buffer: MemBuffer::try_new(scratch).map_err(|_| Invalid::OutOfMemory)?,
            work: zeros(n + long)?,
            shift: if long == 0 { SHIFT } else { SHIFT_WITH_LONG_ROWS },
            starts,
            rows,
            entries,
            signs,
            symbolic,
        })
    }

    /// Factors with `D = diagonal`. A variable whose entry is infinite is held: it is cut off from
    /// the others, so that its part of a solution is its part of the right-hand side.
    pub fn factor(&mut self, diagonal: &[Real]) -> bool {
        let is_held = |j: usize| diagonal.get(j) == Some(&Real::INFINITY);
        let size = self.signs.len();
        for j in 0..size {
            let (column, is_column_held) = (self.starts[j]..self.starts[j + 1], is_held(j));
            for at in column.clone() {
                self.shifted[at] = if is_column_held || is_held(self.rows[at]) { 0.0 } else { self.entries[at] };
            }
            self.shifted[column.start] +=
                if is_column_held { 1.0 } else { diagonal.get(j).map_or(0.0, |d| d + self.shift) };
        }
        let pattern = SymbolicSparseColMatRef::new_checked(size, size, &self.starts, None, &self.rows);
        // A pivot that rounding has all but cancelled is put back to the shift.
        let guard = LdltRegularization {
            dynamic_regularization_signs: Some(&self.signs),
            dynamic_regularization_delta: self.shift,
            dynamic_regularization_epsilon: self.shift / 2.0,
        };
        let (matrix, stack) = (SparseColMatRef::new(pattern, &self.shifted), MemStack::new(&mut self.buffer));
        self.symbolic
            .factorize_numeric_ldlt(&mut self.factor, matrix, Side::Lower, guard, Par::Seq, stack, Default::default())
            .is_ok()
    }

    /// Overwrites `r` with `p`.
    pub fn solve(&mut self, r: &mut [Real]) {
        let (of_variables, of_long_rows) = self.work.split_at_mut(r.len());
        of_variables.copy_from_slice(r);
        of_long_rows.fill(0.0);
        let column = MatMut::from_column_major_slice_mut(&mut self.work, self.signs.len(), 1);
        LdltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            MemStack::new(&mut self.buffer),
        );
        r.copy_from_slice(&self.work[..r.len()]);
    }
}
