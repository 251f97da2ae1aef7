//! Householder triangularization of a matrix stored by rows.
//!
//! The reflectors are ours and not faer's, whose factorizations take rank decisions of their
//! own. Products of matrices apply them in blocks.

use super::blocked;
use super::lanes::Lanes;
use super::lines::{Lines, accumulate, for_tiles, tile, tile_mut, weighted};
use super::scratch::Arena;
use super::trapezoid::Trapezoid;
use super::vector::{add_multiple, dot, hypot, is_safe_square, norm};
use crate::real::Real;
use pulp::Simd;
use std::iter::zip;
use std::ops::Range;

/// Reflectors in a block.
pub const PANEL: usize = 32;

/// With fewer entries than this to the right of a panel, the matrix stays in cache and single
/// reflectors are as fast as blocks.
const BLOCKED_FROM: usize = 16 * 1024;

/// `I - tau u u'`, where `u` is 1 in row `head`, has its other entries in the rows `tail`,
/// and is zero elsewhere.
pub struct Reflector<'u> {
    head: usize,
    tail: Range<usize>,
    entries: &'u [Real],
    tau: Real,
}

impl<'u> Reflector<'u> {
    /// The reflector that gathers the rows `tail` of column `j` in its row `head`, if they are not
    /// zero already. Its entries go to the same rows of `storage`.
    pub fn gathering(
        matrix: &Lines,
        j: usize,
        head: usize,
        tail: Range<usize>,
        storage: &'u mut [Real],
    ) -> Option<Self> {
        let (entries, mut square) = (&mut storage[tail.clone()], 0.0);
        for (entry, i) in zip(&mut *entries, tail.clone()) {
            *entry = matrix.entry(i, j);
            square += *entry * *entry;
        }
        // Zeros at either end need no work.
        let nonzeros =
            entries.iter().position(|&entry| entry != 0.0)?..entries.iter().rposition(|&entry| entry != 0.0)? + 1;
        let (entries, diagonal) = (&mut entries[nonzeros.clone()], matrix.entry(head, j));
        square += diagonal * diagonal;
        let length = if is_safe_square(square) { square.sqrt() } else { hypot(diagonal, norm(entries)) };
        let gathered = -length.copysign(diagonal);
        if gathered.abs() < Real::MIN_POSITIVE {
            return None;
        }
        let factor = 1.0 / (diagonal - gathered);
        entries.iter_mut().for_each(|entry| *entry *= factor);
        Some(Self {
            head,
            tail: tail.start + nonzeros.start..tail.start + nonzeros.end,
            entries,
            tau: 1.0 - diagonal / gathered,
        })
    }

    /// Reflects the widened `span` of the rows of `matrix`.
    pub fn apply(&self, matrix: &mut Lines, span: Range<usize>) {
        vectorized!(|v| self.apply_in(v, matrix, span))
    }

    #[inline(always)]
    fn apply_in<S: Simd>(&self, v: Lanes<S>, matrix: &mut Lines, span: Range<usize>) {
        for_tiles!(span, reflect_tile(v, matrix, self));
    }

    pub fn apply_to_vector(&self, x: &mut [Real]) {
        let w = -self.tau * (x[self.head] + dot(self.entries, &x[self.tail.clone()]));
        x[self.head] += w;
        add_multiple(&mut x[self.tail.clone()], w, self.entries);
    }
}

#[inline(always)]
fn reflect_tile<S: Simd, const N: usize>(v: Lanes<S>, start: usize, matrix: &mut Lines, reflector: &Reflector) {
    let terms = weighted(reflector.tail.start, reflector.entries);
    let head = *tile::<S, N>(v, &matrix[reflector.head], start);
    let mut w = accumulate(v, start, matrix, terms.clone(), head);
    let row = tile_mut::<S, N>(v, &mut matrix[reflector.head], start);
    for k in 0..N {
        w[k] = v.mul(w[k], v.splat(-reflector.tau));
        row[k] = v.add(head[k], w[k]);
    }
    for (i, weight) in terms {
        let row = tile_mut::<S, N>(v, matrix.data, i * matrix.stride + start);
        for k in 0..N {
            row[k] = v.mul_add(v.splat(weight), w[k], row[k]);
        }
    }
}

/// Lines that are reflected together with the rows of another matrix.
pub struct Companion<'c, 'a> {
    pub lines: &'c mut Lines<'a>,
    pub width: usize,
    /// Whether line `i` begins as zero after entry `i`. Entries beyond the last line that was reflected then stay zero.
    pub is_lower: bool,
}

/// Storage for triangularizing.
pub struct Householder<'a> {
    /// The reflectors of a panel, one to a line.
    reflectors: Lines<'a>,
    /// Present if the matrix can be large enough for blocks.
    block: Option<blocked::ReflectorBlock<'a>>,
}

impl<'a> Householder<'a> {
    /// For matrices of up to `height` rows and `width` columns.
    pub fn carve(arena: &mut Arena<'a>, height: usize, width: usize) -> Self {
        let blocks = height > PANEL && height.saturating_mul(width) >= BLOCKED_FROM;
        Self {
            reflectors: arena.lines(if blocks { PANEL } else { 1 }, height),
            block: blocks.then(|| blocked::ReflectorBlock::carve(arena, PANEL, width)),
        }
    }

    /// Makes the `r.height()` rows of `r` a trapezoid, of which the first `settled` are one already.
    /// Rows past the width are dropped; returns the norm of their right-hand side, which may be empty.
    pub fn triangularize(&mut self, r: &mut Trapezoid, settled: usize) -> Real {
        self.triangularize_with(r, settled, None)
    }

    /// As [`Self::triangularize`], and does the same to the lines of `companion`.
    pub fn triangularize_with(&mut self, r: &mut Trapezoid, settled: usize, mut companion: Option<Companion>) -> Real {
        let (height, width) = (r.height(), r.width());
        let (steps, mut reach) = (height.min(width), 0);
        let span = |companion: &Companion, reach: usize| {
            0..companion.width.min(if companion.is_lower { reach } else { usize::MAX })
        };
        for first in (0..steps).step_by(PANEL) {
            let panel = first..steps.min(first + PANEL);
            let (right, below) = (width.min(first + PANEL)..width, panel.end.max(settled)..height);
            let width_beyond = right.len() + companion.as_ref().map_or(0, |companion| companion.width);
            let mut block = self.block.as_mut().filter(|_| below.len() * width_beyond >= BLOCKED_FROM);
            let end = if block.is_some() { right.start } else { width };
            let mut last_row = below.start;
            for (k, j) in panel.clone().enumerate() {
                let storage = &mut self.reflectors[if block.is_some() { k } else { 0 }];
                let reflector = Reflector::gathering(&r.rows, j, j, settled.max(j + 1)..height, storage);
                if let Some(reflector) = &reflector {
                    reflector.apply(&mut r.rows, j..end);
                    if !r.rhs.is_empty() {
                        reflector.apply_to_vector(r.rhs);
                    }
                    last_row = last_row.max(reflector.tail.end);
                    reach = last_row.max(reach);
                    if let Some(companion) = companion.as_mut().filter(|_| block.is_none()) {
                        let span = span(companion, reach);
                        reflector.apply(companion.lines, span);
                    }
                }
                if let Some(block) = &mut block {
                    let (tau, tail) = reflector.map_or((0.0, height..height), |h| (h.tau, h.tail));
                    storage[first..tail.start].fill(0.0);
                    storage[tail.end..height].fill(0.0);
                    storage[j] = if tau == 0.0 { 0.0 } else { 1.0 };
                    block.set_tau(k, tau);
                }
            }
            if let Some(block) = block {
                let rows = [panel, below.start..last_row];
                block.couple(&self.reflectors, rows.clone());
                block.apply(&self.reflectors, rows.clone(), &mut r.rows, right);
                if let Some(companion) = &mut companion {
                    let span = span(companion, reach);
                    block.apply(&self.reflectors, rows, companion.lines, span);
                }
            }
        }
        r.use_rows(steps);
        r.clear_below_diagonal();
        r.rhs.get(steps..height).map_or(0.0, norm)
    }
}
