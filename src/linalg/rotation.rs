//! Plane rotations, and sweeps of them over neighbouring columns.

use super::lanes::Lanes;
use super::lines::{Lines, widened};
use super::scratch::Arena;
use super::vector::hypot;
use crate::real::Real;
use pulp::Simd;
use std::iter::zip;
use std::ops::Range;

/// The map from `(a, b)` to `(cos a - sin b, sin a + cos b)`.
#[derive(Clone, Copy)]
pub struct Rotation {
    cos: Real,
    sin: Real,
}

impl Rotation {
    /// The rotation that moves all of `a` into `b`, and does so. It is the identity if `a` is zero.
    #[inline(always)]
    pub fn emptying(a: &mut Real, b: &mut Real) -> Self {
        if *a == 0.0 {
            return Self { cos: 1.0, sin: 0.0 };
        }
        let length = hypot(*a, *b);
        if length < Real::MIN_POSITIVE {
            // Subnormal numbers have too few digits to define a rotation.
            *a = 0.0;
            return Self { cos: 1.0, sin: 0.0 };
        }
        let rotation = Self { cos: *b / length, sin: *a / length };
        (*a, *b) = (0.0, length);
        rotation
    }

    #[inline(always)]
    pub fn is_identity(self) -> bool {
        self.sin == 0.0 && self.cos == 1.0
    }

    #[inline(always)]
    pub fn apply(self, a: Real, b: Real) -> (Real, Real) {
        (self.cos * a - self.sin * b, self.sin * a + self.cos * b)
    }

    /// Rotates the pairs of entries of lines `a` and `b` over the widened `span`.
    #[inline(always)]
    pub fn apply_to_lines<S: Simd>(self, v: Lanes<S>, lines: &mut Lines, a: usize, b: usize, span: Range<usize>) {
        let ((a, b), span) = (lines.pair(a, b), widened(span));
        let (cos, sin, minus_sin) = (v.splat(self.cos), v.splat(self.sin), v.splat(-self.sin));
        for (a, b) in zip(v.packs_mut(&mut a[span.clone()]), v.packs_mut(&mut b[span])) {
            (*a, *b) = (v.mul_add(cos, *a, v.mul(minus_sin, *b)), v.mul_add(cos, *b, v.mul(sin, *a)));
        }
    }

    /// Moves all of entry `entry` of line `a` into line `b` by rotating the two over `span`.
    #[inline(always)]
    pub fn eliminate<S: Simd>(
        v: Lanes<S>,
        lines: &mut Lines,
        (a, b): (usize, usize),
        entry: usize,
        span: Range<usize>,
    ) -> Self {
        let rotation = Self::emptying(&mut { lines[a][entry] }, &mut { lines[b][entry] });
        if !rotation.is_identity() {
            rotation.apply_to_lines(v, lines, a, b, span);
        }
        lines[a][entry] = 0.0;
        rotation
    }
}

/// Rotations of neighbouring columns: number `j` acts on columns `j` and `j + 1`.
pub struct Sweep<'a> {
    cos: &'a mut [Real],
    sin: &'a mut [Real],
}

impl<'a> Sweep<'a> {
    pub fn carve(arena: &mut Arena<'a>, columns: usize) -> Self {
        Self { cos: arena.vector(columns), sin: arena.vector(columns) }
    }

    #[inline(always)]
    pub fn get(&self, j: usize) -> Rotation {
        Rotation { cos: self.cos[j], sin: self.sin[j] }
    }

    #[inline(always)]
    pub fn set(&mut self, j: usize, rotation: Rotation) {
        (self.cos[j], self.sin[j]) = (rotation.cos, rotation.sin);
    }

    /// Chooses the rotations that, in ascending order, gather all of `w` in its last entry, and
    /// applies them to it. Returns the numbers of those that may differ from the identity.
    pub fn gather(&mut self, w: &mut [Real]) -> Range<usize> {
        let last = w.len() - 1;
        let first = w.iter().position(|&w| w != 0.0).unwrap_or(last);
        let mut carried = std::mem::take(&mut w[first]);
        for j in first..last {
            let mut next = std::mem::take(&mut w[j + 1]);
            self.set(j, Rotation::emptying(&mut carried, &mut next));
            carried = next;
        }
        w[last] = carried;
        first..last
    }

    /// Applies `rotations`, in the order given, to columns that are stored as lines of `length`.
    pub fn apply_to_columns(&self, columns: &mut Lines, rotations: impl Iterator<Item = usize>, length: usize) {
        vectorized!(|v| for j in rotations {
            if !self.get(j).is_identity() {
                self.get(j).apply_to_lines(v, columns, j, j + 1, 0..length);
            }
        })
    }

    /// Applies `rotations` in ascending order along rows. One row is a chain of dependent
    /// operations, so several are done together.
    #[inline(always)]
    pub fn ascend_along<const N: usize>(&self, mut rows: [&mut [Real]; N], rotations: Range<usize>) {
        let mut carried = rows.each_ref().map(|row| row[rotations.start]);
        for j in rotations.clone() {
            let rotation = self.get(j);
            for (row, carried) in zip(&mut rows, &mut carried) {
                (row[j], *carried) = rotation.apply(*carried, row[j + 1]);
            }
        }
        for (row, carried) in zip(rows, carried) {
            row[rotations.end] = carried;
        }
    }

    /// As [`Self::ascend_along`], in descending order.
    #[inline(always)]
    pub fn descend_along<const N: usize>(&self, mut rows: [&mut [Real]; N], rotations: Range<usize>) {
        let mut carried = rows.each_ref().map(|row| row[rotations.end]);
        for j in rotations.clone().rev() {
            let rotation = self.get(j);
            for (row, carried) in zip(&mut rows, &mut carried) {
                (*carried, row[j + 1]) = rotation.apply(row[j], *carried);
            }
        }
        for (row, carried) in zip(rows, carried) {
            row[rotations.start] = carried;
        }
    }
}
