//! The order of the pivots, and the pattern of the factor.

use crate::linalg::lists::{Entry, Index, Lists};
use crate::linalg::packing::faer_serves;
use crate::linalg::scratch::{copied, regrow, zeros};
use crate::real::Real;
use faer::Side;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::linalg::{SupernodalThreshold, amd};
use faer::sparse::{SymbolicSparseColMat, SymbolicSparseColMatRef};
use std::collections::TryReserveError;

/// A column with more entries than this is long: dense products then repay the cost of calling them.
const LONGEST_SHORT: Index = 32;

/// The parent of a root of the elimination tree.
const NONE: Index = Index::MAX;

/// Why there is no factor.
#[derive(Clone, Copy)]
pub enum NoRoom {
    ForWork,
    ForFactor { entries: usize },
}

impl From<TryReserveError> for NoRoom {
    fn from(_: TryReserveError) -> Self {
        Self::ForWork
    }
}

/// The long columns, and their Schur complement.
pub(super) struct Block {
    pub columns: Vec<usize>,
    /// For each of its rows up to the diagonal, the column of each entry, and its position in the pattern.
    pub rows: Lists<[Index; 2]>,
    /// The triangle that faer reads: the lower for supernodes, and otherwise the upper.
    pub pattern: SymbolicSparseColMat<usize>,
    pub symbolic: SymbolicCholesky<usize>,
    is_supernodal: bool,
}

/// What depends only on the pattern, and so serves many factorizations. Rows and columns are numbered as their pivots
/// come.
pub struct Symbolic {
    /// The unknown of each pivot.
    pub(super) order: Vec<Index>,
    /// For each row of the matrix, the column of each entry left of the diagonal, and its position in the caller's
    /// lists.
    pub(super) earlier: Lists<[Index; 2]>,
    /// The rows of each column of the factor. A long column has none here.
    pub(super) columns: Lists<Index>,
    /// For each row, the short columns that reach it, each after those that it depends on, and the position of the
    /// entry.
    pub(super) reach: Lists<[Index; 2]>,
    pub(super) block: Option<Block>,
}

/// The approximate minimum degree order (Amestoy, Davis and Duff, 1996) of a strict lower triangle.
pub fn minimum_degree(below: &Lists<Index>) -> Result<(Vec<Index>, amd::FlopCount), NoRoom> {
    let size = below.count();
    let pattern = SymbolicSparseColMatRef::new_checked(size, size, &below.starts, None, &below.items);
    let (mut order, mut inverse) = (zeros(size)?, zeros(size)?);
    let mut buffer =
        MemBuffer::try_new(amd::order_scratch::<Index>(size, below.items.len())).map_err(|_| NoRoom::ForWork)?;
    let cost = amd::order(&mut order, &mut inverse, pattern, Default::default(), MemStack::new(&mut buffer));
    Ok((order, cost.map_err(|_| NoRoom::ForWork)?))
}

impl Symbolic {
    /// For the strict lower triangle `below`, by columns, with its pivots in `order`. Fails at once if the factor's
    /// `cost`, as the ordering estimates it, is more than memory can hold.
    pub fn new(below: &Lists<Entry>, order: Vec<Index>, cost: amd::FlopCount) -> Result<Self, NoRoom> {
        let (size, too_large) = (order.len(), NoRoom::ForFactor { entries: cost.n_div as usize + order.len() });
        Vec::<Real>::new().try_reserve_exact(cost.n_div as usize).map_err(|_| too_large)?;
        let mut turns = zeros::<Index>(size)?;
        order.iter().zip(0..).for_each(|(&j, turn)| turns[j as usize] = turn);
        let entries = below.numbered().enumerate().map(|(at, (j, entry))| {
            let (a, b) = (turns[j], turns[entry.index()]);
            (a.max(b) as usize, [a.min(b), at as Index])
        });
        let earlier = Lists::sorted(size, entries)?;
        let tree = Tree::new(&earlier)?;
        let (columns, reach) = tree.short_columns(&earlier).map_err(|_| too_large)?;
        let mut symbolic = Self { order, earlier, columns, reach, block: None };
        if (0..size).any(|k| tree.is_long(k)) {
            symbolic.block = Some(symbolic.long_block(&tree).map_err(|_| too_large)?);
        }
        Ok(symbolic)
    }

    fn long_block(&self, tree: &Tree) -> Result<Block, NoRoom> {
        let (mut columns, mut places) = (Vec::new(), zeros::<usize>(self.order.len())?);
        for k in (0..places.len()).filter(|&k| tree.is_long(k)) {
            places[k] = columns.len();
            columns.try_reserve(1)?;
            columns.push(k);
        }
        let (size, mut rows) = (columns.len(), Vec::new());
        let (mut starts, mut last_seen) = (zeros(size + 1)?, zeros::<usize>(size)?);
        for (place, &k) in columns.iter().enumerate() {
            // A short column's long rows are among its parent's, so only those whose parent is long need be read.
            let is_top = |j: usize| tree.is_long(tree.parents[j] as usize);
            let tops = self.reach.of(k).iter().filter(|[j, _]| is_top(*j as usize));
            let fill = tops.flat_map(|&[j, at]| &self.columns.items[self.columns.range(j as usize).start..at as usize]);
            let given = self.earlier.of(k).iter().map(|[j, _]| j).filter(|&&j| tree.is_long(j as usize));
            rows.try_reserve(place + 1)?;
            given.chain(fill).map(|&j| places[j as usize]).for_each(|row| {
                if std::mem::replace(&mut last_seen[row], place + 1) != place + 1 {
                    rows.push(row);
                }
            });
            rows.push(place);
            starts[place + 1] = rows.len();
        }
        let upper = SymbolicSparseColMat::new_unsorted_checked(size, size, starts, None, rows);
        // Supernodes are factored by faer's dense products.
        let is_supernodal = faer_serves(self.order.len());
        let kind =
            if is_supernodal { SupernodalThreshold::FORCE_SUPERNODAL } else { SupernodalThreshold::FORCE_SIMPLICIAL };
        let parameters = CholeskySymbolicParams { supernodal_flop_ratio_threshold: kind, ..Default::default() };
        let symbolic =
            factorize_symbolic_cholesky(upper.as_ref(), Side::Upper, SymmetricOrdering::Identity, parameters)
                .map_err(|_| NoRoom::ForWork)?;
        let lower = is_supernodal.then(|| upper.as_ref().transpose().to_col_major());
        let lower = lower.transpose().map_err(|_| NoRoom::ForWork)?;
        let (mut rows, mut next) = (Lists::with_room(size, upper.row_idx().len())?, last_seen);
        lower.iter().for_each(|lower| next.copy_from_slice(&lower.col_ptr()[..size]));
        for place in 0..size {
            for (at, row) in upper.col_range(place).zip(upper.row_idx_of_col(place)) {
                rows.items.push([columns[row] as Index, if is_supernodal { next[row] } else { at } as Index]);
                next[row] += 1;
            }
            rows.end_list();
        }
        Ok(Block { columns, rows, pattern: lower.unwrap_or(upper), symbolic, is_supernodal })
    }

    /// Whether this thread would have made the same of the pattern.
    pub fn suits_this_thread(&self) -> bool {
        self.block.as_ref().is_none_or(|block| block.is_supernodal == faer_serves(self.order.len()))
    }

    /// The numbers that are stored for the factor.
    pub fn entries(&self) -> usize {
        let (long, in_block) =
            self.block.as_ref().map_or((0, 0), |block| (block.columns.len(), block.symbolic.len_val()));
        self.columns.items.len() + self.order.len() - long + in_block
    }
}

/// The elimination tree (Liu, 1990), as far as the short columns go. Every ancestor of a long column counts as long.
struct Tree {
    parents: Vec<Index>,
    /// The entries of each short column below the diagonal, and more than `LONGEST_SHORT` for a long one.
    counts: Vec<Index>,
}

impl Tree {
    /// Row `k` of the factor has an entry in each column on the paths from its entries in the matrix up to `k`.
    fn new(earlier: &Lists<[Index; 2]>) -> Result<Self, TryReserveError> {
        let (size, mut parents) = (earlier.count(), Vec::new());
        regrow(&mut parents, size, NONE)?;
        let (mut tree, mut last_seen) = (Self { parents, counts: zeros(size)? }, zeros::<Index>(size)?);
        for (k, row) in (0..).zip(earlier.iter()) {
            last_seen[k as usize] = k;
            for &[j, _] in row {
                let mut j = j as usize;
                while std::mem::replace(&mut last_seen[j], k) != k {
                    if tree.is_long(j) {
                        tree.counts[k as usize] = Index::MAX;
                        break;
                    }
                    tree.counts[j] += 1;
                    tree.parents[j] = tree.parents[j].min(k);
                    j = tree.parents[j] as usize;
                }
            }
        }
        for j in 0..size {
            if tree.is_long(j) && tree.parents[j] != NONE {
                tree.counts[tree.parents[j] as usize] = Index::MAX;
            }
        }
        Ok(tree)
    }

    #[inline]
    fn is_long(&self, j: usize) -> bool {
        self.counts[j] > LONGEST_SHORT
    }

    /// Their rows, and the reach of each row among them.
    fn short_columns(&self, earlier: &Lists<[Index; 2]>) -> Result<(Lists<Index>, Lists<[Index; 2]>), TryReserveError> {
        let size = earlier.count();
        let counts = (0..size).map(|j| if self.is_long(j) { 0 } else { self.counts[j] as usize });
        let total = counts.clone().sum();
        let (mut columns, mut reach) = (Lists::with_room(size, total)?, Lists::with_room(size, total)?);
        counts.for_each(|count| {
            columns.items.resize(columns.items.len() + count, 0);
            columns.end_list();
        });
        let (mut next, mut last_seen) = (copied(&columns.starts)?, zeros::<Index>(size)?);
        for (k, row) in (0..).zip(earlier.iter()) {
            last_seen[k as usize] = k;
            // Each path is listed downwards, and then all are reversed: a later path ends below an earlier one.
            let first = reach.items.len();
            for &[j, _] in row.iter().rev() {
                let (mut j, path) = (j as usize, reach.items.len());
                while !self.is_long(j) && std::mem::replace(&mut last_seen[j], k) != k {
                    reach.items.push([j as Index, next[j]]);
                    columns.items[next[j] as usize] = k;
                    next[j] += 1;
                    j = self.parents[j] as usize;
                }
                reach.items[path..].reverse();
            }
            reach.items[first..].reverse();
            reach.end_list();
        }
        Ok((columns, reach))
    }
}
