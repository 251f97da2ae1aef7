//! The rows of a fit, each either *squared* into the matrix that is factored, or *kept* as an equation of its own.
//!
//! A row is kept if its square would swamp the others, or fill the factor. Squaring touches only the factor, which is a
//! preconditioner: every product and residual is computed from the rows themselves.

use crate::certificate::ProblemData;
use crate::linalg::lists::{Entry, Lists, add_sparse, sparse_dot};
use crate::linalg::scratch::zeros;
use crate::linalg::vector::norm_of;
use crate::problem::Stored;
use crate::real::{Real, reciprocal_power_of_two};
use std::collections::TryReserveError;
use std::iter::zip;

/// A row is long if it has more entries than this, and more than so many times the median.
const LONG_ROW: usize = 32;
const LONG_OVER_MEDIAN: usize = 8;

/// Rows of `A`, and their entries of `b`.
pub struct Observations {
    pub rows: Lists<Entry>,
    pub targets: Vec<Real>,
}

/// `r'r` and `r'b`, for the residual ("misfit") `r = Sx - b` of the squared rows `S`.
#[derive(Clone, Copy, Default)]
pub struct Misfit {
    pub square: Real,
    pub with_targets: Real,
}

/// A kept row is multiplied by a power of two `s` that brings its norm down to about 1. Its unknown is then
/// `(Ax - b) / s`.
#[derive(Clone, Copy, Default)]
pub struct KeptRow {
    /// Its number among the kept rows, from 1, or 0 if it is squared.
    pub place: usize,
    pub scale: Real,
}

impl Observations {
    /// The squared rows of the fit, if the objective is one, times `root`; and what becomes of each row.
    pub fn new(data: ProblemData, root: Real, is_heavy: &[bool]) -> Result<(Self, Vec<KeptRow>), TryReserveError> {
        let (problem, units) = (data.problem, &*data.constraints.units);
        let (Stored::Sparse(a), true) = (problem.matrix, problem.shape.is_fit()) else {
            return Ok((Self { rows: Lists::with_room(0, 0)?, targets: Vec::new() }, Vec::new()));
        };
        let entries = (0..a.ncols()).flat_map(|j| {
            let column = zip(&a.row_idx()[a.col_range(j)], a.val_of_col(j));
            column.map(move |(&i, entry)| (i, Entry::new(j, entry * (units[j] * root))))
        });
        let mut rows = Lists::sorted(a.nrows(), entries)?;
        let (longest, mut fates) = (longest_squared(&rows, a.ncols())?, zeros::<KeptRow>(a.nrows())?);
        let (mut targets, mut kept, mut end) = (Vec::new(), 0, 0);
        targets.try_reserve_exact(a.nrows())?;
        let mut start = 0;
        for (i, fate) in fates.iter_mut().enumerate() {
            let range = std::mem::replace(&mut start, rows.starts[i + 1] as usize)..start;
            if range.len() > longest || (is_heavy[i] && range.len() > 1) {
                kept += 1;
                let norm = norm_of(rows.items[range].iter().map(|entry| entry.value));
                *fate = KeptRow { place: kept, scale: reciprocal_power_of_two(norm.max(1.0)) };
            } else {
                if kept > 0 {
                    rows.items.copy_within(range.clone(), end);
                }
                end += range.len();
                targets.push(problem.observations[i] * root);
                rows.starts[targets.len()] = end as _;
            }
        }
        rows.starts.truncate(targets.len() + 1);
        rows.items.truncate(end);
        Ok((Self { rows, targets }, fates))
    }

    /// `product += S'S x`, for the squared rows `S`.
    pub fn add_product(&self, x: &[Real], product: &mut [Real]) {
        self.rows.iter().for_each(|row| add_sparse(product, sparse_dot(row, x), row));
    }

    /// `gradient += S'r`, for `r = Sx - b`.
    pub fn add_gradient(&self, x: &[Real], gradient: &mut [Real]) -> Misfit {
        zip(self.rows.iter(), &self.targets).fold(Misfit::default(), |sums, (row, b)| {
            let r = sparse_dot(row, x) - b;
            add_sparse(gradient, r, row);
            Misfit { square: sums.square + r * r, with_targets: sums.with_targets + r * b }
        })
    }

    /// Adds `S'S` to the `diagonal`. Unless that is all of it, returns its sum with the strict lower triangle `below`,
    /// which has no entry between two variables.
    pub fn square(&self, below: &Lists<Entry>, diagonal: &mut [Real]) -> Result<Option<Lists<Entry>>, TryReserveError> {
        self.rows.items.iter().for_each(|entry| diagonal[entry.index()] += entry.value * entry.value);
        if self.rows.iter().all(|row| row.len() <= 1) {
            return Ok(None);
        }
        // For each column, where its entries stand in their rows, and where those rows end.
        let places = self.rows.starts.windows(2).flat_map(|ends| (ends[0] + 1..ends[1]).map(|next| [next, ends[1]]));
        let size = below.count();
        let places = Lists::sorted(size, places.map(|place| (self.rows.items[place[0] as usize - 1].index(), place)))?;
        let (mut sum, mut work) = (Lists::with_room(size, below.items.len())?, zeros::<(usize, Real)>(size)?);
        for (j, (places, rest)) in zip(places.iter(), below.iter()).enumerate() {
            sum.reserve(size - j)?;
            let first = sum.items.len();
            for &[next, end] in places {
                let factor = self.rows.items[next as usize - 1].value;
                for entry in &self.rows.items[next as usize..end as usize] {
                    let (last_seen, value) = &mut work[entry.index()];
                    if std::mem::replace(last_seen, j + 1) != j + 1 {
                        sum.items.push(*entry);
                    }
                    *value += factor * entry.value;
                }
            }
            sum.items[first..].sort_unstable_by_key(|entry| entry.index());
            sum.items[first..].iter_mut().for_each(|entry| entry.value = std::mem::take(&mut work[entry.index()].1));
            sum.items.extend_from_slice(rest);
            sum.end_list();
        }
        Ok(Some(sum))
    }
}

/// The most entries of a row that is squared.
fn longest_squared(rows: &Lists<Entry>, variables: usize) -> Result<usize, TryReserveError> {
    let mut lengths = Vec::new();
    lengths.try_reserve_exact(rows.count())?;
    lengths.extend(rows.iter().map(<[Entry]>::len).filter(|&length| length > 1));
    // A factor of the order of a wide matrix's rows is the smaller.
    if 2 * lengths.len() <= variables {
        return Ok(1);
    }
    let middle = lengths.len() / 2;
    // Whatever the others are like, a row that fills a good part of the matrix is long.
    let limit = (LONG_OVER_MEDIAN * *lengths.select_nth_unstable(middle).1).min(4 * variables.isqrt()).max(LONG_ROW);
    // As many long rows as variables make a dense factor either way.
    Ok(if lengths.iter().filter(|&&length| length > limit).count() < variables { limit } else { usize::MAX })
}
