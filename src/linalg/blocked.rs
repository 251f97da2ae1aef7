//! The work that faer does: everything whose cost is that of a product of matrices.

use super::lines::Lines;
use super::scratch::Arena;
use crate::real::Real;
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatRef, Par};
use std::cell::Cell;
use std::collections::TryReserveError;
use std::ops::Range;

/// faer packs the operands of its larger products in a buffer that it allocates once a thread,
/// and aborts if it cannot. It takes twice the last cache as it finds it: this covers 32 MiB.
const PACKING_BYTES: usize = 64 << 20;

/// A product of this order is large enough to make faer allocate that buffer.
const PACKED_ORDER: usize = 64;

/// Makes faer allocate its buffer now, when a failure can still be reported.
pub fn reserve_packing_buffer() -> Result<(), TryReserveError> {
    thread_local!(static RESERVED: Cell<bool> = const { Cell::new(false) });
    if !RESERVED.get() {
        let mut probe = Vec::<u8>::new();
        probe.try_reserve_exact(PACKING_BYTES)?;
        drop(std::hint::black_box(probe));
        let factor = Mat::<Real>::zeros(PACKED_ORDER, PACKED_ORDER);
        matmul(&mut factor.clone(), Accum::Replace, factor.transpose(), &factor, 1.0, Par::Seq);
        RESERVED.set(true);
    }
    Ok(())
}

/// Applies reflectors `I - tau u u'` together. Their product, last to first, is
/// `I - U inv(L) U'`, where `L` is the strict lower triangle of `U'U` with `1 / tau` on the diagonal.
pub struct ReflectorBlock<'a> {
    coupling: Lines<'a>,
    weights: Lines<'a>,
    inverse_taus: &'a mut [Real],
}

impl<'a> ReflectorBlock<'a> {
    /// For up to `size` reflectors and rows of up to `width` entries.
    pub fn carve(arena: &mut Arena<'a>, size: usize, width: usize) -> Self {
        Self { coupling: arena.lines(size, size), weights: arena.lines(size, width), inverse_taus: arena.vector(size) }
    }

    /// Records the `tau` of reflector `k`; zero stands for the identity, whose `u` is zero.
    pub fn set_tau(&mut self, k: usize, tau: Real) {
        self.inverse_taus[k] = if tau == 0.0 { 1.0 } else { 1.0 / tau };
    }

    /// Computes `L`. The `reflectors` are zero outside the two ranges of `rows`, and there is one
    /// for each row of the first.
    pub fn couple(&mut self, reflectors: &Lines, rows: [Range<usize>; 2]) {
        let count = rows[0].len();
        let (u, mut coupling) = (reflectors.as_columns(rows[1].end, count), self.coupling.as_columns_mut(count, count));
        for (rows, accumulate) in rows.into_iter().zip([Accum::Replace, Accum::Add]) {
            let u = u.get(rows, ..);
            matmul(coupling.rb_mut(), accumulate, u.transpose(), u, 1.0, Par::Seq);
        }
        for k in 0..count {
            coupling[(k, k)] = self.inverse_taus[k];
        }
    }

    /// Reflects `columns` of a matrix stored by rows, by the reflectors last coupled.
    pub fn apply(&mut self, reflectors: &Lines, rows: [Range<usize>; 2], matrix: &mut Lines, columns: Range<usize>) {
        let (count, height) = (rows[0].len(), rows[1].end);
        let u = reflectors.as_columns(height, count);
        let mut matrix = matrix.as_columns_mut(columns.end, height).transpose_mut().get_mut(.., columns.clone());
        let mut weights = self.weights.as_columns_mut(columns.len(), count).transpose_mut();
        for (rows, accumulate) in rows.clone().into_iter().zip([Accum::Replace, Accum::Add]) {
            matmul(
                weights.rb_mut(),
                accumulate,
                u.get(rows.clone(), ..).transpose(),
                matrix.rb().get(rows, ..),
                1.0,
                Par::Seq,
            );
        }
        solve_lower_triangular_in_place(self.coupling.as_columns(count, count), weights.rb_mut(), Par::Seq);
        for rows in rows {
            let part = matrix.rb_mut().get_mut(rows.clone(), ..);
            matmul(part, Accum::Add, u.get(rows, ..), weights.rb(), -1.0, Par::Seq);
        }
    }
}

/// Sets the rows `gram` to the upper triangle of `A'A`, with zeros below it.
pub fn gram(a: MatRef<Real>, gram: &mut Lines) {
    gram.clear(0..a.ncols());
    add_gram(a, gram);
}

/// Adds `A'A` to the upper triangle of the rows `gram`.
pub fn add_gram(a: MatRef<Real>, gram: &mut Lines) {
    use BlockStructure::{Rectangular, TriangularLower};
    let n = a.ncols();
    triangular::matmul(
        gram.as_columns_mut(n, n),
        TriangularLower,
        Accum::Add,
        a.transpose(),
        Rectangular,
        a,
        Rectangular,
        1.0,
        Par::Seq,
    );
}

/// Copies the upper triangle of `order` rows to the lower.
pub fn mirror(rows: &mut Lines, order: usize) {
    for i in 1..order {
        let (above, row) = rows.split_before(i);
        above.get_across(i, &mut row[..i]);
    }
}

/// Subtracts from the upper triangle of the rows `rest` the Gram matrix of the rows `panel`,
/// which come just before, over those columns.
pub fn subtract_gram(rows: &mut Lines, panel: Range<usize>, rest: Range<usize>) {
    use BlockStructure::{Rectangular, TriangularLower};
    let (done, later) = rows.as_columns_mut(rest.end, rest.end).get_mut(rest.clone(), ..).split_at_col_mut(rest.start);
    let a = done.rb().get(.., panel);
    triangular::matmul(later, TriangularLower, Accum::Add, a, Rectangular, a.transpose(), Rectangular, -1.0, Par::Seq);
}

/// Sets `count` rows `product` to `rows` times the upper triangle `u` of `order`, stored by rows.
pub fn multiply_by_triangle(rows: &Lines, u: &Lines, order: usize, product: &mut Lines, count: usize) {
    use BlockStructure::{Rectangular, TriangularLower};
    let (product, u, rows) =
        (product.as_columns_mut(order, count), u.as_columns(order, order), rows.as_columns(order, count));
    triangular::matmul(product, Rectangular, Accum::Replace, u, TriangularLower, rows, Rectangular, 1.0, Par::Seq);
}

/// Sets the first `order` entries of `count` rows `product` to those of `rows` times the square `columns`.
pub fn multiply_rows(rows: &Lines, columns: &Lines, order: usize, product: &mut Lines, count: usize) {
    let (q, rows) = (columns.as_columns(order, order), rows.as_columns(order, count));
    matmul(product.as_columns_mut(order, count), Accum::Replace, q.transpose(), rows, 1.0, Par::Seq);
}

/// Sets the upper triangle of the rows `inverse` to the inverse of that of `u`.
pub fn invert_triangle(u: &Lines, order: usize, inverse: &mut Lines) {
    invert_lower_triangular(inverse.as_columns_mut(order, order), u.as_columns(order, order), Par::Seq);
}
