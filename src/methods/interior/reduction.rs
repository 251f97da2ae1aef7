//! The `m` by `m` system of a wide fit.
//!
//! With all rows kept, the variables' block of the system is a diagonal `D`. Eliminating it leaves `I + A inv(D) A'`,
//! which is far cheaper done here than as a pivot for each variable in the sparse factorization.

use crate::linalg::scratch::zeros;
use crate::problem::Invalid;
use crate::real::Real;
use faer::sparse::SymbolicSparseColMatRef;
use std::iter::zip;
use std::ops::Range;

/// The lower triangle of an augmented system, whose first columns are the variables'.
type Augmented<'a> = SymbolicSparseColMatRef<'a, usize>;

pub struct Reduction {
    variables: usize,
    /// The lower triangle by columns, with the diagonal first in each.
    starts: Vec<usize>,
    rows: Vec<usize>,
    /// For each pair of entries in each column of `A`, where their product goes.
    targets: Vec<usize>,
}

/// The positions of a column's entries below the diagonal.
fn below(system: Augmented, j: usize) -> Range<usize> {
    system.col_range(j).start + 1..system.col_range(j).end
}

/// The pairs of those, for each variable.
fn pairs(system: Augmented, variables: usize) -> impl Iterator<Item = (usize, usize, usize)> {
    (0..variables)
        .flat_map(move |j| below(system, j).flat_map(move |p| (p..below(system, j).end).map(move |q| (j, p, q))))
}

impl Reduction {
    pub fn new(system: Augmented, variables: usize) -> Result<Self, Invalid> {
        let (size, count) = (system.ncols() - variables, pairs(system, variables).count());
        let places = || pairs(system, variables).map(|(_, p, q)| [p, q].map(|at| system.row_idx()[at] - variables));
        let mut distinct: Vec<[usize; 2]> = zeros(size + count)?;
        zip(&mut distinct, (0..size).map(|i| [i, i]).chain(places())).for_each(|(entry, place)| *entry = place);
        distinct.sort_unstable();
        distinct.dedup();

        let (mut starts, mut rows, mut targets) = (zeros(size + 1)?, zeros(distinct.len())?, zeros(count)?);
        for (at, &[column, row]) in distinct.iter().enumerate() {
            rows[at] = row;
            starts[column + 1] = at + 1;
        }
        for (target, [column, row]) in zip(&mut targets, places()) {
            *target = starts[column] + rows[starts[column]..starts[column + 1]].partition_point(|&other| other < row);
        }
        Ok(Self { variables, starts, rows, targets })
    }

    pub fn view(&self) -> SymbolicSparseColMatRef<'_, usize> {
        let size = self.starts.len() - 1;
        SymbolicSparseColMatRef::new_checked(size, size, &self.starts, None, &self.rows)
    }

    /// Sets `reduced` from the `entries` of the augmented system. It has the sign that it has there.
    pub fn assemble(&self, system: Augmented, entries: &[Real], reduced: &mut [Real]) {
        reduced.fill(0.0);
        self.starts[..self.starts.len() - 1].iter().for_each(|&diagonal| reduced[diagonal] = -1.0);
        let mut targets = self.targets.iter();
        pairs(system, self.variables).for_each(|(j, p, q)| {
            if let Some(&target) = targets.next() {
                reduced[target] -= entries[p] * entries[q] / entries[system.col_range(j).start];
            }
        });
    }

    /// Overwrites `vector` with the solution of the augmented system, given a way to `solve` the reduced one.
    pub fn solve(&self, system: Augmented, entries: &[Real], vector: &mut [Real], solve: impl FnOnce(&mut [Real])) {
        let (x, y) = vector.split_at_mut(self.variables);
        let column = |j: usize| below(system, j).map(|at| (system.row_idx()[at] - self.variables, entries[at]));
        let pivot = |j: usize| entries[system.col_range(j).start];
        for (j, &r) in x.iter().enumerate() {
            let share = r / pivot(j);
            column(j).for_each(|(i, a)| y[i] -= a * share);
        }
        solve(y);
        for (j, x) in x.iter_mut().enumerate() {
            *x = column(j).fold(*x, |rest, (i, a)| rest - a * y[i]) / pivot(j);
        }
    }
}
