//! Everything whose cost is that of a product of matrices: by faer where [`faer_serves`], and
//! otherwise by our own products.

use super::lines::{Lines, padded};
use super::packing::faer_serves;
use super::product::{self, Part, Source, Target, Weights, add_combinations};
use super::scratch::Arena;
use super::trapezoid::Trapezoid;
use super::vector::scale;
use crate::real::Real;
use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatRef, Par};
use std::ops::Range;

pub use product::add_dots;

/// A product that skips zeros is about so many times slower for each entry that it does use.
const SPARSE: usize = 8;
const SAMPLED_ROWS: usize = 8;

/// Applies reflectors `I - tau u u'` together. Their product, last to first, is
/// `I - U inv(L) U'`, where `L` is the strict lower triangle of `U'U` with `1 / tau` on the diagonal.
pub struct ReflectorBlock<'a> {
    coupling: Lines<'a>,
    weights: Lines<'a>,
    inverse_taus: &'a mut [Real],
    width: usize,
}

impl<'a> ReflectorBlock<'a> {
    /// For up to `size` reflectors and rows of up to `width` entries.
    pub fn carve(arena: &mut Arena<'a>, size: usize, width: usize) -> Self {
        Self {
            coupling: arena.lines(size, size),
            weights: arena.lines(size, width),
            inverse_taus: arena.vector(size),
            width,
        }
    }

    /// Records the `tau` of reflector `k`; zero stands for the identity, whose `u` is zero.
    pub fn set_tau(&mut self, k: usize, tau: Real) {
        self.inverse_taus[k] = if tau == 0.0 { 1.0 } else { 1.0 / tau };
    }

    /// Computes `L`. The `reflectors` are zero outside the two ranges of `rows`, and there is one
    /// for each row of the first.
    pub fn couple(&mut self, reflectors: &Lines, rows: [Range<usize>; 2]) {
        let count = rows[0].len();
        let (u, is_by_faer) = (reflectors.as_columns(rows[1].end, count), faer_serves(self.width));
        self.coupling.clear(0..count);
        for rows in rows {
            if is_by_faer {
                let u = u.get(rows, ..);
                matmul(self.coupling.as_columns_mut(count, count), Accum::Add, u.transpose(), u, 1.0, Par::Seq);
            } else {
                product::add_dots(|k| &reflectors[k][rows.clone()], 0..count, &mut self.coupling);
            }
        }
        for k in 0..count {
            self.coupling[k][k] = self.inverse_taus[k];
        }
    }

    /// Reflects `columns` of a matrix stored by rows, by the reflectors last coupled. Unless there
    /// are none, the columns begin at a cache line and end with the rows.
    pub fn apply(&mut self, reflectors: &Lines, rows: [Range<usize>; 2], matrix: &mut Lines, columns: Range<usize>) {
        if columns.is_empty() {
            return;
        }
        if faer_serves(self.width) {
            return self.apply_by_faer(reflectors, rows, matrix, columns);
        }
        let (count, span) = (rows[0].len(), 0..columns.len());
        self.weights.clear(0..count);
        for rows in rows.clone() {
            let source = Source::whole(matrix, rows, columns.clone());
            add_combinations(Target::whole(&mut self.weights, 0..count, 0), 1.0, Weights::Along(reflectors, 0), source);
        }
        for k in 0..count {
            let (earlier, row) = self.weights.split_before(k);
            earlier.combine((0..k).map(|j| (j, -self.coupling.entry(j, k))), span.clone(), row);
            scale(&mut row[span.clone()], 1.0 / self.coupling.entry(k, k));
        }
        for rows in rows {
            let source = Source::whole(&self.weights, 0..count, span.clone());
            add_combinations(Target::whole(matrix, rows, columns.start), -1.0, Weights::Across(reflectors), source);
        }
    }

    fn apply_by_faer(
        &mut self,
        reflectors: &Lines,
        rows: [Range<usize>; 2],
        matrix: &mut Lines,
        columns: Range<usize>,
    ) {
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
/// `A` may have entries below its diagonal.
pub fn gram(a: &Trapezoid, gram: &mut Lines) {
    let n = a.width();
    gram.clear(0..n);
    if is_sparse(a) {
        return product::add_sparse_gram(&a.rows, a.height(), n, gram);
    }
    if faer_serves(n) {
        return add_gram_by_faer(a.as_matrix(), gram);
    }
    let target = Target { part: Part::UpperTriangle, ..Target::whole(gram, 0..n, 0) };
    add_combinations(target, 1.0, Weights::Across(&a.rows), Source::whole(&a.rows, 0..a.height(), 0..n));
    for i in 0..n {
        gram[i][..i].fill(0.0);
    }
}

/// Whether skipping the zeros of `a` pays, to judge by a few of its rows.
fn is_sparse(a: &Trapezoid) -> bool {
    let sample = (0..a.height()).step_by(a.height() / SAMPLED_ROWS + 1);
    let nonzeros = |i: usize| a.rows[i][..a.width()].iter().filter(|&&entry| entry != 0.0).count();
    a.width() >= 4 * SPARSE && SPARSE * sample.clone().map(nonzeros).sum::<usize>() < sample.len() * a.width()
}

/// Adds `A'A` to the upper triangle of the rows `gram`. `A` is stored by columns.
pub fn add_gram(a: MatRef<Real>, gram: &mut Lines) {
    if faer_serves(a.ncols()) {
        return add_gram_by_faer(a, gram);
    }
    let a = a.try_as_col_major().expect("columns are contiguous");
    product::add_dots(|j| a.col(j).as_slice(), 0..a.ncols(), gram);
}

fn add_gram_by_faer(a: MatRef<Real>, gram: &mut Lines) {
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
/// which come just before, over those columns. Only where [`faer_serves`].
pub fn subtract_gram(rows: &mut Lines, panel: Range<usize>, rest: Range<usize>) {
    use BlockStructure::{Rectangular, TriangularLower};
    let (done, later) = rows.as_columns_mut(rest.end, rest.end).get_mut(rest.clone(), ..).split_at_col_mut(rest.start);
    let a = done.rb().get(.., panel);
    triangular::matmul(later, TriangularLower, Accum::Add, a, Rectangular, a.transpose(), Rectangular, -1.0, Par::Seq);
}

/// Sets `count` rows `product` to `rows` times the upper triangle `u` of `order`, stored by rows
/// with zeros below the diagonal.
pub fn multiply_by_triangle(rows: &Lines, u: &Lines, order: usize, product: &mut Lines, count: usize) {
    use BlockStructure::{Rectangular, TriangularLower};
    if !faer_serves(order) {
        (0..count).for_each(|i| product[i][..padded(order)].fill(0.0));
        let source = Source { part: Part::UpperTriangle, ..Source::whole(u, 0..order, 0..order) };
        return add_combinations(Target::whole(product, 0..count, 0), 1.0, Weights::Along(rows, 0), source);
    }
    let (product, u, rows) =
        (product.as_columns_mut(order, count), u.as_columns(order, order), rows.as_columns(order, count));
    triangular::matmul(product, Rectangular, Accum::Replace, u, TriangularLower, rows, Rectangular, 1.0, Par::Seq);
}

/// Sets the first `order` entries of `count` rows `product` to those of `rows` times the square `columns`.
pub fn multiply_rows(rows: &Lines, columns: &Lines, order: usize, product: &mut Lines, count: usize) {
    if !faer_serves(order) {
        return product::multiply_rows(rows, columns, order, product, count);
    }
    let (q, rows) = (columns.as_columns(order, order), rows.as_columns(order, count));
    matmul(product.as_columns_mut(order, count), Accum::Replace, q.transpose(), rows, 1.0, Par::Seq);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::householder::Householder;
    use crate::linalg::packing::without_faer;
    use crate::linalg::scratch::Scratch;
    use crate::real::{EPSILON, scattered};

    /// Either side of each size of a tile, and of the order from which faer serves.
    const ORDERS: [usize; 14] = [1, 2, 3, 4, 5, 8, 9, 17, 24, 31, 33, 64, 65, 150];

    /// Runs `check`, with faer and without, on three scattered matrices of each order and a few heights.
    fn for_each_size(check: impl Fn([Trapezoid; 3], usize, usize)) {
        for n in ORDERS {
            for m in [0, 1, 7, n, 2 * n + 3] {
                let capacity = m.max(n);
                let mut scratch =
                    Scratch::sized_for(|arena| (0..3).for_each(|_| _ = Trapezoid::carve(arena, capacity, n))).unwrap();
                let mut run = || {
                    let mut arena = scratch.arena(&mut [], &mut []);
                    let matrices = [0, 1, 2].map(|seed| {
                        let mut a = Trapezoid::carve(&mut arena, capacity, n);
                        a.use_rows(m);
                        a.rows.clear(0..capacity);
                        (0..capacity * n).for_each(|k| a.rows[k / n][k % n] = scattered(3 * k + seed) - 0.5);
                        a
                    });
                    check(matrices, m, n);
                };
                run();
                without_faer(run);
            }
        }
    }

    /// Checks `height` lines of `found` against sums of `depth` terms, and that their padding is zero.
    fn assert_sums(found: &Lines, [height, width, depth]: [usize; 3], term: impl Fn(usize, usize, usize) -> Real) {
        for i in 0..height {
            for j in 0..width {
                let sum: Real = (0..depth).map(|k| term(i, j, k)).sum();
                let tolerance = 16.0 * EPSILON * depth as Real;
                assert!((found[i][j] - sum).abs() <= tolerance, "({i}, {j}) of {height} by {width} by {depth}");
            }
            assert!(found[i][width..].iter().all(|&entry| entry == 0.0));
        }
    }

    fn gram_term(a: &Lines, i: usize, j: usize, k: usize) -> Real {
        if i <= j { a[k][i] * a[k][j] } else { 0.0 }
    }

    #[test]
    fn gram_matrices_are_upper_triangles() {
        for_each_size(|[a, mut sum, _], m, n| {
            gram(&a, &mut sum.rows);
            assert_sums(&sum.rows, [n, n, m], |i, j, k| gram_term(&a.rows, i, j, k));
            add_gram(a.as_matrix().to_owned().as_ref(), &mut sum.rows);
            assert_sums(&sum.rows, [n, n, m], |i, j, k| 2.0 * gram_term(&a.rows, i, j, k));
        });
    }

    #[test]
    fn rows_are_multiplied_by_a_triangle() {
        for_each_size(|[a, mut u, mut product], m, n| {
            (0..n).for_each(|i| u.rows[i][..i].fill(0.0));
            multiply_by_triangle(&a.rows, &u.rows, n, &mut product.rows, m);
            assert_sums(&product.rows, [m, n, n], |i, j, k| a.rows[i][k] * u.rows[k][j]);
        });
    }

    #[test]
    fn multiplying_rows_leaves_their_later_entries() {
        for_each_size(|[a, q, mut product], m, n| {
            let order = n - n / 5;
            product.rows.copy_from(&a.rows, m);
            multiply_rows(&a.rows, &q.rows, order, &mut product.rows, m);
            for i in 0..m {
                assert_eq!(product.rows[i][order..], a.rows[i][order..]);
                product.rows[i][order..].fill(0.0);
            }
            assert_sums(&product.rows, [m, order, order], |i, j, k| a.rows[i][k] * q.rows[j][k]);
        });
    }

    #[test]
    fn blocks_of_reflectors_keep_the_gram_matrix() {
        for_each_size(|[a, mut r, mut sum], m, n| {
            let mut scratch = Scratch::sized_for(|arena| _ = Householder::carve(arena, m, n)).unwrap();
            r.rows.copy_from(&a.rows, m);
            Householder::carve(&mut scratch.arena(&mut [], &mut []), m, n).triangularize(&mut r, 0);
            gram(&r, &mut sum.rows);
            assert_sums(&sum.rows, [n, n, m], |i, j, k| gram_term(&a.rows, i, j, k));
        });
    }
}
