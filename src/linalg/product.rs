//! Products of matrices that allocate nothing and run on any processor.
//!
//! Each keeps a tile of the result in registers. Operands are read where they lie, which is
//! the fastest way while they fit in cache.

use super::lanes::{BLOCK, Lanes, Pack};
use super::lines::{Lines, padded, support, tile, tile_mut, widened};
use super::vector::{add_multiple_in, is_zero};
use crate::real::Real;
use pulp::Simd;
use std::iter::zip;
use std::ops::Range;

/// Lines of the result that are computed together.
const GROUP: usize = 4;

/// Registers of each of those lines in a tile: twelve sums and their operands fill AVX2.
const REGISTERS: usize = 3;

/// The piece of a matrix that is transposed at a time, on the stack: at most 12 KB. A tiny
/// product takes the short one, since merely clearing the long one would double its time.
const SHORT_STRIP: usize = 16;
const LONG_STRIP: usize = 64;
const STRIP_WIDTH: usize = REGISTERS * BLOCK;

#[repr(align(64))]
struct Strip<const LINES: usize>([[Real; STRIP_WIDTH]; LINES]);

/// Which entries of a matrix stored by rows count.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Whole,
    UpperTriangle,
}

/// The lines that are combined: `lines` of `matrix`, over the widened `span`.
pub struct Source<'s> {
    pub matrix: &'s Lines<'s>,
    pub lines: Range<usize>,
    pub span: Range<usize>,
    /// An upper triangle has explicit zeros below its diagonal.
    pub part: Part,
}

/// The lines that receive combinations: `lines` of `matrix`, from entry `start` on.
pub struct Target<'t> {
    pub matrix: Lines<'t>,
    pub lines: Range<usize>,
    pub start: usize,
    /// Entries below the diagonal of an upper triangle are left with rubbish.
    pub part: Part,
}

impl<'s> Source<'s> {
    pub fn whole(matrix: &'s Lines<'s>, lines: Range<usize>, span: Range<usize>) -> Self {
        Self { matrix, lines, span, part: Part::Whole }
    }
}

impl<'t> Target<'t> {
    pub fn whole(matrix: &'t mut Lines, lines: Range<usize>, start: usize) -> Self {
        Self { matrix: matrix.reborrow(), lines, start, part: Part::Whole }
    }
}

/// The weight of line `k` of the source in line `i` of the target.
#[derive(Clone, Copy)]
pub enum Weights<'w> {
    /// Entry `k` of line `i`, counting from the given entry.
    Along(&'w Lines<'w>, usize),
    /// Entry `i` of line `k`.
    Across(&'w Lines<'w>),
}

/// Adds to each line of `target` its combination of the lines of `source`, times `factor`.
pub fn add_combinations(mut target: Target, factor: Real, weights: Weights, source: Source) {
    vectorized!(|v| add_combinations_in(v, &mut target, factor, weights, &source))
}

#[inline(always)]
fn add_combinations_in<S: Simd>(v: Lanes<S>, target: &mut Target, factor: Real, weights: Weights, source: &Source) {
    let (span, width) = (widened(source.span.clone()), Lanes::<S>::WIDTH);
    for first in target.lines.clone().step_by(GROUP) {
        let mut start = if target.part == Part::UpperTriangle { first / width * width } else { span.start };
        while start < source.span.end {
            let registers = match (source.span.end - start).div_ceil(width) {
                // Two and two keep the adders busier than three and one.
                4 => 2,
                left => left.min(REGISTERS),
            };
            match registers {
                1 => add_tile::<S, 1>(v, target, factor, weights, source, first, start),
                2 => add_tile::<S, 2>(v, target, factor, weights, source, first, start),
                _ => add_tile::<S, REGISTERS>(v, target, factor, weights, source, first, start),
            }
            start += registers * width;
        }
    }
}

/// The `N` lines from `first` on, with the last before `end` repeated in place of any beyond it.
#[inline(always)]
fn group_from<const N: usize>(first: usize, end: usize) -> [usize; N] {
    let mut group = [0; N];
    for (g, line) in group.iter_mut().enumerate() {
        *line = (first + g).min(end - 1);
    }
    group
}

/// Does a group of lines from `first` on, for `N` registers of the source from `start` on.
#[inline(always)]
fn add_tile<S: Simd, const N: usize>(
    v: Lanes<S>,
    target: &mut Target,
    factor: Real,
    weights: Weights,
    source: &Source,
    first: usize,
    start: usize,
) {
    let group = group_from::<GROUP>(first, target.lines.end);
    let mut terms = source.lines.clone();
    if source.part == Part::UpperTriangle {
        terms.end = terms.end.min(start + N * Lanes::<S>::WIDTH);
    }
    let mut sums = [[v.splat(0.0); N]; GROUP];
    let lines = source.matrix.each(terms.clone()).map(|line| tile::<S, N>(v, line, start));
    match weights {
        Weights::Along(matrix, offset) => {
            let line = |g: usize| &matrix[group[g]][offset..][terms.clone()];
            let (a, b, c, d) = (line(0), line(1), line(2), line(3));
            for (k, x) in zip(0..terms.len(), lines) {
                add_term(v, &mut sums, x, [a[k], b[k], c[k], d[k]]);
            }
        }
        Weights::Across(matrix) => {
            for (line, x) in zip(matrix.each(terms), lines) {
                add_term(v, &mut sums, x, [line[group[0]], line[group[1]], line[group[2]], line[group[3]]]);
            }
        }
    }
    let place = target.start + start - widened(source.span.clone()).start;
    for (g, sums) in sums.iter().enumerate() {
        if first + g < target.lines.end {
            let y = tile_mut::<S, N>(v, &mut target.matrix[first + g], place);
            for r in 0..N {
                y[r] = v.mul_add(v.splat(factor), sums[r], y[r]);
            }
        }
    }
}

#[inline(always)]
fn add_term<S: Simd, const N: usize>(
    v: Lanes<S>,
    sums: &mut [[Pack<S>; N]; GROUP],
    x: &[Pack<S>; N],
    weights: [Real; GROUP],
) {
    for g in 0..GROUP {
        for r in 0..N {
            sums[g][r] = v.mul_add(v.splat(weights[g]), x[r], sums[g][r]);
        }
    }
}

/// Sets the first `order` entries of `count` rows `product` to those of `rows` times the square `columns`.
pub fn multiply_rows(rows: &Lines, columns: &Lines, order: usize, product: &mut Lines, count: usize) {
    if order <= SHORT_STRIP {
        multiply_by_strips::<SHORT_STRIP>(rows, columns, order, product, count);
    } else {
        multiply_by_strips::<LONG_STRIP>(rows, columns, order, product, count);
    }
}

#[inline(never)]
fn multiply_by_strips<const LINES: usize>(
    rows: &Lines,
    columns: &Lines,
    order: usize,
    product: &mut Lines,
    count: usize,
) {
    let mut strip = Strip([[0.0; STRIP_WIDTH]; LINES]);
    for i in 0..count {
        product[i][..order].fill(0.0);
    }
    for start in (0..order).step_by(STRIP_WIDTH) {
        let span = start..order.min(start + STRIP_WIDTH);
        for first in (0..order).step_by(LINES) {
            let depth = LINES.min(order - first);
            transpose(columns, span.clone(), first, &mut strip.0[..depth]);
            let strip = Lines::new(strip.0.as_flattened_mut(), STRIP_WIDTH);
            let source = Source::whole(&strip, 0..depth, 0..span.len());
            add_combinations(Target::whole(product, 0..count, start), 1.0, Weights::Along(rows, first), source);
        }
    }
}

/// Sets `strip` to the transpose of `lines` of `matrix` from entry `first` on, padded with zeros.
fn transpose(matrix: &Lines, lines: Range<usize>, first: usize, strip: &mut [[Real; STRIP_WIDTH]]) {
    const ZEROS: &[Real] = &[0.0; LONG_STRIP];
    let depth = strip.len();
    let line = |j: usize| if j < lines.len() { &matrix[lines.start + j][first..][..depth] } else { &ZEROS[..depth] };
    for j in (0..padded(lines.len())).step_by(4) {
        let (a, b, c, d) = (line(j), line(j + 1), line(j + 2), line(j + 3));
        for k in 0..depth {
            strip[k][j..j + 4].copy_from_slice(&[a[k], b[k], c[k], d[k]]);
        }
    }
}

/// Adds the Gram matrix of `count` rows of `width` to the upper triangle of `gram`, one nonzero at a time.
pub fn add_sparse_gram(rows: &Lines, count: usize, width: usize, gram: &mut Lines) {
    vectorized!(|v| for row in rows.each(0..count) {
        let blocks = row[..padded(width)].as_chunks::<BLOCK>().0;
        let end = support(row, width).end;
        for (start, block) in zip((0..end).step_by(BLOCK), blocks).filter(|(_, block)| !is_zero(*block)) {
            for (k, &entry) in block.iter().enumerate().filter(|(_, entry)| **entry != 0.0) {
                let line = &mut gram[start + k][start..end];
                add_multiple_in(v, line, entry, &row[start..]);
                line[..k].fill(0.0);
            }
        }
    })
}

/// Adds `vector(i) . vector(j)` to entry `j` of line `i` of `gram`, for `i <= j` and `j` among `entries`.
/// The vectors are equally long, and need no padding.
pub fn add_dots<'x>(vector: impl Fn(usize) -> &'x [Real], entries: Range<usize>, gram: &mut Lines) {
    vectorized!(|v| add_dots_in(v, vector, entries, gram))
}

#[inline(always)]
fn add_dots_in<'x, S: Simd>(
    v: Lanes<S>,
    vector: impl Fn(usize) -> &'x [Real],
    entries: Range<usize>,
    gram: &mut Lines,
) {
    let order = entries.end;
    for i in (0..order).step_by(GROUP) {
        // AVX-512, whose register is a cache line, has room for a square tile.
        if Lanes::<S>::WIDTH == BLOCK {
            for j in (i.max(entries.start)..order).step_by(GROUP) {
                add_dots_tile::<S, GROUP>(v, &vector, order, gram, i, j);
            }
        } else {
            for j in (i.max(entries.start)..order).step_by(REGISTERS) {
                add_dots_tile::<S, REGISTERS>(v, &vector, order, gram, i, j);
            }
        }
    }
}

/// Does a group of lines from `i` on, for `N` entries from `j` on.
#[inline(always)]
fn add_dots_tile<'x, S: Simd, const N: usize>(
    v: Lanes<S>,
    vector: &impl Fn(usize) -> &'x [Real],
    order: usize,
    gram: &mut Lines,
    i: usize,
    j: usize,
) {
    let (length, width) = (vector(i).len(), Lanes::<S>::WIDTH);
    let (mut left, mut right) = ([v.split(&[]); GROUP], [v.split(&[]); N]);
    for g in 0..GROUP {
        left[g] = v.split(&vector((i + g).min(order - 1))[..length]);
    }
    for r in 0..N {
        right[r] = v.split(&vector((j + r).min(order - 1))[..length]);
    }
    let mut sums = [[v.splat(0.0); N]; GROUP];
    for k in 0..length / width {
        for g in 0..GROUP {
            for r in 0..N {
                sums[g][r] = v.mul_add(left[g].0[k], right[r].0[k], sums[g][r]);
            }
        }
    }
    if !length.is_multiple_of(width) {
        let mut ends = [v.splat(0.0); N];
        for r in 0..N {
            ends[r] = v.partial(right[r].1);
        }
        for g in 0..GROUP {
            let x = v.partial(left[g].1);
            for r in 0..N {
                sums[g][r] = v.mul_add(x, ends[r], sums[g][r]);
            }
        }
    }
    let mut dots = [[0.0; N]; GROUP];
    for g in 0..GROUP {
        for r in 0..N {
            dots[g][r] = v.sum(sums[g][r]);
        }
    }
    if i + GROUP <= j && j + N <= order {
        for g in 0..GROUP {
            zip(&mut gram[i + g][j..j + N], dots[g]).for_each(|(entry, dot)| *entry += dot);
        }
    } else {
        for line in i..order.min(i + GROUP) {
            for entry in line.max(j)..order.min(j + N) {
                gram[line][entry] += dots[line - i][entry - j];
            }
        }
    }
}
