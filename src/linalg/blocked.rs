//! The work that faer does: everything whose cost is that of a product of matrices.

use super::lines::Lines;
use super::scratch::Arena;
use crate::real::Real;
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, Par};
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

    /// Reflects `columns` of a matrix stored by rows. The `reflectors` are zero outside the two
    /// ranges of `rows`, and there is one for each row of the first.
    pub fn apply(&mut self, reflectors: &Lines, rows: [Range<usize>; 2], matrix: &mut Lines, columns: Range<usize>) {
        let (count, height) = (rows[0].len(), rows[1].end);
        let u = reflectors.as_columns(height, count);
        let mut matrix = matrix.as_columns_mut(columns.end, height).transpose_mut().get_mut(.., columns.clone());
        let mut coupling = self.coupling.as_columns_mut(count, count);
        let mut weights = self.weights.as_columns_mut(columns.len(), count).transpose_mut();
        for (rows, accumulate) in rows.clone().into_iter().zip([Accum::Replace, Accum::Add]) {
            let (u, part) = (u.get(rows.clone(), ..), matrix.rb().get(rows, ..));
            matmul(coupling.rb_mut(), accumulate, u.transpose(), u, 1.0, Par::Seq);
            matmul(weights.rb_mut(), accumulate, u.transpose(), part, 1.0, Par::Seq);
        }
        for k in 0..count {
            coupling[(k, k)] = self.inverse_taus[k];
        }
        solve_lower_triangular_in_place(coupling.rb(), weights.rb_mut(), Par::Seq);
        for rows in rows {
            let part = matrix.rb_mut().get_mut(rows.clone(), ..);
            matmul(part, Accum::Add, u.get(rows, ..), weights.rb(), -1.0, Par::Seq);
        }
    }
}
