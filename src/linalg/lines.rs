//! A matrix as a list of contiguous lines, which are its rows or its columns as suits the owner.
//!
//! Lines start on cache-line boundaries, and a kernel *widens* the span of entries it is given
//! to whole cache lines, so it needs no loop for remainders. In return the owner keeps vectors
//! [`padded`], and keeps zeros wherever a widened span must contribute nothing.

use super::lanes::{BLOCK, Lanes, Pack};
use super::vector::is_zero;
use crate::real::Real;
use faer::{MatMut, MatRef};
use pulp::Simd;
use std::iter::zip;
use std::ops::{Index, IndexMut, Range};

/// Registers of partial sums that a kernel keeps; even AVX2 has room for these.
pub const TILE: usize = 8;

/// `length` rounded up to whole cache lines.
#[inline(always)]
pub const fn padded(length: usize) -> usize {
    length.saturating_add(BLOCK - 1) / BLOCK * BLOCK
}

/// `span` rounded outwards to whole cache lines.
#[inline(always)]
pub const fn widened(span: Range<usize>) -> Range<usize> {
    span.start / BLOCK * BLOCK..padded(span.end)
}

/// The cache lines of a padded `x` of `length`, from the first that is not zero to the last.
#[inline(always)]
pub fn support(x: &[Real], length: usize) -> Range<usize> {
    let blocks = x[..padded(length)].as_chunks::<BLOCK>().0;
    let end = blocks.iter().rposition(|block| !is_zero(block)).map_or(0, |last| last + 1);
    blocks[..end].iter().position(|block| !is_zero(block)).unwrap_or(0) * BLOCK..end * BLOCK
}

/// Runs `$kernel::<S, N>(v, start, ..)` on successive tiles of `N` registers that cover `$span`.
macro_rules! for_tiles {
    ($span:expr, $kernel:ident($v:ident, $($argument:expr),*)) => {{
        let span = $crate::linalg::lines::widened($span);
        let mut start = span.start;
        while start < span.end {
            let registers = ((span.end - start) / Lanes::<S>::WIDTH).min($crate::linalg::lines::TILE);
            match registers {
                1 => $kernel::<S, 1>($v, start, $($argument),*),
                2 => $kernel::<S, 2>($v, start, $($argument),*),
                3 => $kernel::<S, 3>($v, start, $($argument),*),
                4 => $kernel::<S, 4>($v, start, $($argument),*),
                5 => $kernel::<S, 5>($v, start, $($argument),*),
                6 => $kernel::<S, 6>($v, start, $($argument),*),
                7 => $kernel::<S, 7>($v, start, $($argument),*),
                _ => $kernel::<S, 8>($v, start, $($argument),*),
            }
            start += registers * Lanes::<S>::WIDTH;
        }
    }};
}
pub(super) use for_tiles;

/// The `N` registers of `x` from `start` on.
#[inline(always)]
pub fn tile<S: Simd, const N: usize>(v: Lanes<S>, x: &[Real], start: usize) -> &[Pack<S>; N] {
    let packs = v.packs(&x[start..][..N * Lanes::<S>::WIDTH]);
    packs.try_into().expect("N registers were cut")
}

/// As [`tile`].
#[inline(always)]
pub fn tile_mut<S: Simd, const N: usize>(v: Lanes<S>, x: &mut [Real], start: usize) -> &mut [Pack<S>; N] {
    let packs = v.packs_mut(&mut x[start..][..N * Lanes::<S>::WIDTH]);
    packs.try_into().expect("N registers were cut")
}

/// Equally long lines in borrowed storage. A line holds rubbish until its owner fills it.
#[derive(Default)]
pub struct Lines<'a> {
    pub(super) data: &'a mut [Real],
    pub(super) stride: usize,
}

impl<'a> Lines<'a> {
    /// The distance between lines of `length` entries. A multiple of a large power of two
    /// is avoided: it would send every line to the same few cache sets.
    pub fn stride_for(length: usize) -> usize {
        let stride = padded(length);
        if stride > 0 && stride.is_multiple_of(16 * BLOCK) { stride + BLOCK } else { stride }
    }

    /// Views `data` as lines `stride` apart, a multiple of [`BLOCK`].
    pub fn new(data: &'a mut [Real], stride: usize) -> Self {
        Self { data, stride }
    }

    /// Sets `lines` to zero, padding included.
    pub fn clear(&mut self, lines: Range<usize>) {
        self.data[lines.start * self.stride..lines.end * self.stride].fill(0.0);
    }

    /// Sets the first `order` lines to those of the identity.
    pub fn set_identity(&mut self, order: usize) {
        self.clear(0..order);
        for i in 0..order {
            self[i][i] = 1.0;
        }
    }

    /// Copies the first `count` lines of `source`, which has the same stride.
    pub fn copy_from(&mut self, source: &Lines, count: usize) {
        let length = count * self.stride;
        self.data[..length].copy_from_slice(&source.data[..length]);
    }

    /// Sets entry `j` of the lines from `first` on to `entries`.
    #[inline(always)]
    pub fn set_across(&mut self, first: usize, j: usize, entries: &[Real]) {
        for (i, &entry) in entries.iter().enumerate() {
            self.data[(first + i) * self.stride + j] = entry;
        }
    }

    /// Sets entry `j` of `lines` to the first entries of `column(j)`, for each `j < count`.
    pub fn set_columns<'c>(&mut self, lines: Range<usize>, count: usize, column: impl Fn(usize) -> &'c [Real]) {
        let whole = count / 4 * 4;
        for first in (0..whole).step_by(4) {
            let head = |k: usize| &column(first + k)[..lines.len()];
            let (a, b, c, d) = (head(0), head(1), head(2), head(3));
            let mut at = lines.start * self.stride + first;
            for i in 0..lines.len() {
                self.data[at..][..4].copy_from_slice(&[a[i], b[i], c[i], d[i]]);
                at += self.stride;
            }
        }
        (whole..count).for_each(|j| self.set_across(lines.start, j, &column(j)[..lines.len()]));
    }

    /// The same lines, for a while.
    pub fn reborrow(&mut self) -> Lines<'_> {
        Lines::new(self.data, self.stride)
    }

    #[inline(always)]
    pub fn entry(&self, line: usize, j: usize) -> Real {
        self.data[line * self.stride + j]
    }

    /// Copies entry `j` of the first lines to `entries`.
    #[inline(always)]
    pub fn get_across(&self, j: usize, entries: &mut [Real]) {
        let mut at = j;
        for entry in entries {
            *entry = self.data[at];
            at += self.stride;
        }
    }

    /// Entry `i` of each line `i` before `count`.
    #[inline(always)]
    pub fn diagonal(&self, count: usize) -> impl Iterator<Item = Real> {
        (0..count).map(|i| self.entry(i, i))
    }

    /// `lines` in turn.
    #[inline(always)]
    pub fn each(&self, lines: Range<usize>) -> impl Iterator<Item = &[Real]> {
        let (all, stride) = (&self.data[lines.start * self.stride..lines.end * self.stride], self.stride);
        lines.scan(all, move |rest, _| rest.split_off(..stride))
    }

    /// The first `count` lines in turn.
    #[inline(always)]
    pub fn each_mut(&mut self, count: usize) -> impl Iterator<Item = &mut [Real]> {
        self.data[..count * self.stride].chunks_exact_mut(self.stride)
    }

    /// Two different lines at once.
    #[inline(always)]
    pub fn pair(&mut self, i: usize, j: usize) -> (&mut [Real], &mut [Real]) {
        let stride = self.stride;
        let (front, back) = self.data.split_at_mut(i.max(j) * stride);
        let (early, late) = (&mut front[i.min(j) * stride..][..stride], &mut back[..stride]);
        if i < j { (early, late) } else { (late, early) }
    }

    /// The lines before `line`, and that line.
    #[inline(always)]
    pub fn split_before(&mut self, line: usize) -> (Lines<'_>, &mut [Real]) {
        let (front, back) = self.data.split_at_mut(line * self.stride);
        (Lines::new(front, self.stride), &mut back[..self.stride])
    }

    /// A line, and those after it.
    #[inline(always)]
    pub fn split_after(&mut self, line: usize) -> (&mut [Real], Lines<'_>) {
        let (this, later) = self.data[line * self.stride..].split_at_mut(self.stride);
        (this, Lines::new(later, self.stride))
    }

    /// Exchanges two lines.
    pub fn swap(&mut self, i: usize, j: usize) {
        if i != j {
            let (a, b) = self.pair(i, j);
            a.swap_with_slice(b);
        }
    }

    /// Reverses the order of the first `count` lines.
    pub fn reverse(&mut self, count: usize) {
        vectorized!(|v| for i in 0..count / 2 {
            let (a, b) = self.pair(i, count - 1 - i);
            zip(v.packs_mut(a), v.packs_mut(b)).for_each(|(a, b)| (*a, *b) = (*b, *a));
        })
    }

    /// Exchanges entries `a` and `b` in each of the first `count` lines.
    pub fn swap_entries(&mut self, count: usize, a: usize, b: usize) {
        for line in self.data.chunks_exact_mut(self.stride).take(count) {
            line.swap(a, b);
        }
    }

    /// The first `length` entries of the first `count` lines, as the columns of a faer matrix.
    pub fn as_columns(&self, length: usize, count: usize) -> MatRef<'_, Real> {
        MatRef::from_column_major_slice_with_stride(self.data, length, count, self.stride)
    }

    /// As [`Self::as_columns`].
    pub fn as_columns_mut(&mut self, length: usize, count: usize) -> MatMut<'_, Real> {
        MatMut::from_column_major_slice_with_stride_mut(self.data, length, count, self.stride)
    }

    /// `products[k] = line(line_of(k)) . x` over the widened `span`.
    pub fn dots(&self, line_of: impl Fn(usize) -> usize, span: Range<usize>, x: &[Real], products: &mut [Real]) {
        vectorized!(|v| self.dots_in(v, line_of, span, x, products))
    }

    #[inline(always)]
    pub fn dots_in<S: Simd>(
        &self,
        v: Lanes<S>,
        line_of: impl Fn(usize) -> usize,
        span: Range<usize>,
        x: &[Real],
        products: &mut [Real],
    ) {
        let span = widened(span);
        let x = v.packs(&x[span.clone()]);
        let (all, stride) = (v.packs(&self.data[span.start.min(self.data.len())..]), self.stride / Lanes::<S>::WIDTH);
        let line = |k| &all[line_of(k) * stride..][..x.len()];
        let (fours, rest) = products.as_chunks_mut::<4>();
        let done = 4 * fours.len();
        for (group, products) in fours.iter_mut().enumerate() {
            let k = 4 * group;
            *products = dots_with(v, [line(k), line(k + 1), line(k + 2), line(k + 3)], x);
        }
        for (k, product) in rest.iter_mut().enumerate() {
            [*product] = dots_with(v, [line(done + k)], x);
        }
    }

    /// `y += sum of weight * line` over the widened `span`, for each `(line, weight)` of `terms`.
    pub fn combine(&self, terms: impl Terms, span: Range<usize>, y: &mut [Real]) {
        vectorized!(|v| self.combine_in(v, terms, span, y))
    }

    #[inline(always)]
    pub fn combine_in<S: Simd>(&self, v: Lanes<S>, terms: impl Terms, span: Range<usize>, y: &mut [Real]) {
        for_tiles!(span, combine_tile(v, self, terms.clone(), y));
    }

    /// As [`Self::combine`], with `y` zero to begin with.
    pub fn set_combination(&self, terms: impl Terms, span: Range<usize>, y: &mut [Real]) {
        vectorized!(|v| self.set_combination_in(v, terms, span, y))
    }

    #[inline(always)]
    pub fn set_combination_in<S: Simd>(&self, v: Lanes<S>, terms: impl Terms, span: Range<usize>, y: &mut [Real]) {
        for_tiles!(span, set_tile(v, self, terms.clone(), y));
    }

    /// Sets line `j` to `source(j)` for each `j < count`, and adds their squares to the padded `squares`.
    pub fn load<'s>(&mut self, count: usize, source: impl Fn(usize) -> &'s [Real], squares: &mut [Real]) {
        vectorized!(|v| {
            let squares = v.packs_mut(squares);
            for j in 0..count {
                let ((whole, rest), line) = (v.split(source(j)), v.packs_mut(&mut self[j]));
                let (line, padding) = line.split_at_mut(whole.len());
                let (squares, later_squares) = squares.split_at_mut(whole.len());
                for k in 0..whole.len() {
                    let x = whole[k];
                    line[k] = x;
                    squares[k] = v.mul_add(x, x, squares[k]);
                }
                let mut last = v.partial(rest);
                for (entry, square) in zip(padding, later_squares) {
                    *entry = last;
                    *square = v.mul_add(last, last, *square);
                    last = v.splat(0.0);
                }
            }
        })
    }

    /// Sets each entry of the widened `span` of `sums` to its sum of squares over `lines`.
    pub fn sum_squares(&self, lines: Range<usize>, span: Range<usize>, sums: &mut [Real]) {
        vectorized!(|v| self.sum_squares_in(v, lines, span, sums))
    }

    #[inline(always)]
    fn sum_squares_in<S: Simd>(&self, v: Lanes<S>, lines: Range<usize>, span: Range<usize>, sums: &mut [Real]) {
        for_tiles!(span, sum_squares_tile(v, self, lines.clone(), sums));
    }
}

/// The lines of a linear combination, each with its weight.
pub trait Terms: Iterator<Item = (usize, Real)> + Clone {}
impl<T: Iterator<Item = (usize, Real)> + Clone> Terms for T {}

/// The terms that give `weights` to consecutive lines from `first` on.
#[inline(always)]
pub fn weighted(first: usize, weights: &[Real]) -> impl Terms + DoubleEndedIterator {
    zip(first..first + weights.len(), weights.iter().copied())
}

#[inline(always)]
fn dots_with<S: Simd, const N: usize>(v: Lanes<S>, lines: [&[Pack<S>]; N], x: &[Pack<S>]) -> [Real; N] {
    let mut sums = [v.splat(0.0); N];
    for (i, &x) in x.iter().enumerate() {
        for k in 0..N {
            sums[k] = v.mul_add(lines[k][i], x, sums[k]);
        }
    }
    let mut products = [0.0; N];
    for k in 0..N {
        products[k] = v.sum(sums[k]);
    }
    products
}

/// Adds the combination `terms` of one tile of the lines to `sums`.
#[inline(always)]
pub fn accumulate<S: Simd, const N: usize>(
    v: Lanes<S>,
    start: usize,
    lines: &Lines,
    terms: impl Terms,
    mut sums: [Pack<S>; N],
) -> [Pack<S>; N] {
    for (line, weight) in terms {
        let (x, weight) = (tile::<S, N>(v, lines.data, line * lines.stride + start), v.splat(weight));
        for k in 0..N {
            sums[k] = v.mul_add(weight, x[k], sums[k]);
        }
    }
    sums
}

#[inline(always)]
fn combine_tile<S: Simd, const N: usize>(v: Lanes<S>, start: usize, lines: &Lines, terms: impl Terms, y: &mut [Real]) {
    let y = tile_mut::<S, N>(v, y, start);
    *y = accumulate(v, start, lines, terms, *y);
}

#[inline(always)]
fn set_tile<S: Simd, const N: usize>(v: Lanes<S>, start: usize, lines: &Lines, terms: impl Terms, y: &mut [Real]) {
    *tile_mut::<S, N>(v, y, start) = accumulate(v, start, lines, terms, [v.splat(0.0); N]);
}

#[inline(always)]
fn sum_squares_tile<S: Simd, const N: usize>(
    v: Lanes<S>,
    start: usize,
    matrix: &Lines,
    lines: Range<usize>,
    y: &mut [Real],
) {
    let mut sums = [v.splat(0.0); N];
    for line in lines {
        let x = tile::<S, N>(v, matrix.data, line * matrix.stride + start);
        for k in 0..N {
            sums[k] = v.mul_add(x[k], x[k], sums[k]);
        }
    }
    *tile_mut::<S, N>(v, y, start) = sums;
}

impl Index<usize> for Lines<'_> {
    type Output = [Real];

    #[inline(always)]
    fn index(&self, line: usize) -> &[Real] {
        &self.data[line * self.stride..][..self.stride]
    }
}

impl IndexMut<usize> for Lines<'_> {
    #[inline(always)]
    fn index_mut(&mut self, line: usize) -> &mut [Real] {
        &mut self.data[line * self.stride..][..self.stride]
    }
}
