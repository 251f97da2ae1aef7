//! The choice of linear system, and of the order of its pivots.
//!
//! Every system is the quasi-definite matrix
//!
//! ```text
//! ( S'S + sigmas + D    K' )
//! ( K                  -I  )
//! ```
//!
//! for some rows `K` that are kept out of the product, and the others `S`. With none kept it is the normal
//! equations. With all, it is the augmented system, which for a wide `A` is reduced to the `m` by `m` one.

use super::reduction::Reduction;
use super::scaled::Scaled;
use crate::linalg::packing::faer_serves;
use crate::linalg::scratch::{copied, zeros};
use crate::problem::Invalid;
use crate::real::Real;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::linalg::{SupernodalThreshold, amd};
use std::iter::zip;
use std::num::NonZeroUsize;

/// A row is long if it has more entries than this, and more than so many times the median.
const LONG_ROW: usize = 32;
const LONG_OVER_MEDIAN: usize = 8;

/// A product with no more terms than this for each entry of `A` is chosen without a contest.
const CHEAP_PRODUCT: usize = 8;

/// The normal equations need no refinement, so the augmented system must take fewer operations by this factor.
const AUGMENTED_HANDICAP: f64 = 2.0;

/// The pattern of `A` by rows: the column of each entry, and its position among the entries by columns.
pub struct Rows {
    starts: Vec<usize>,
    entries: Vec<(usize, usize)>,
}

/// The lower triangle of a system by columns, with the diagonal first in each.
pub struct Pattern {
    /// For each row of `A` that is kept, its index in the system.
    pub places: Vec<Option<NonZeroUsize>>,
    pub starts: Vec<usize>,
    pub rows: Vec<usize>,
}

/// What depends only on the pattern of `A` and on which rows are heavy, and so serves many solves.
pub struct Analysis {
    variables: usize,
    by_rows: Rows,
    pub is_heavy: Vec<bool>,
    pub pattern: Pattern,
    /// If there is one, that is what is ordered and factored.
    pub reduction: Option<Reduction>,
    pub symbolic: SymbolicCholesky<usize>,
}

/// A system with its minimum-degree order, and what factoring it would cost.
struct Candidate {
    pattern: Pattern,
    reduction: Option<Reduction>,
    order: Vec<usize>,
    cost: amd::FlopCount,
}

impl Rows {
    fn of(problem: &Scaled) -> Result<Self, Invalid> {
        let matrix = problem.matrix();
        let (mut starts, mut entries) = (zeros(matrix.nrows() + 2)?, zeros(matrix.val().len())?);
        matrix.row_idx().iter().for_each(|&i| starts[i + 2] += 1);
        (2..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
        for j in 0..matrix.ncols() {
            for at in matrix.col_range(j) {
                let next: &mut usize = &mut starts[matrix.row_idx()[at] + 1];
                entries[*next] = (j, at);
                *next += 1;
            }
        }
        starts.pop();
        Ok(Self { starts, entries })
    }

    #[inline]
    pub fn row(&self, i: usize) -> &[(usize, usize)] {
        &self.entries[self.starts[i]..self.starts[i + 1]]
    }

    fn lengths(&self) -> impl Iterator<Item = usize> + Clone {
        self.starts.windows(2).map(|pair| pair[1] - pair[0])
    }

    /// The most entries of a row that is not long.
    fn longest_short(&self, variables: usize) -> Result<usize, Invalid> {
        let mut sorted = zeros(self.starts.len() - 1)?;
        zip(&mut sorted, self.lengths()).for_each(|(entry, length)| *entry = length);
        let middle = sorted.len() / 2;
        let median = if sorted.is_empty() { 0 } else { *sorted.select_nth_unstable(middle).1 };
        // Whatever the others are like, a row that fills a good part of the matrix is long.
        let limit = (LONG_OVER_MEDIAN * median).min(4 * variables.isqrt()).max(LONG_ROW);
        // As many long rows as variables make a dense factor either way.
        Ok(if self.lengths().filter(|&length| length > limit).count() < variables { limit } else { usize::MAX })
    }
}

impl Pattern {
    fn new(problem: &Scaled, by_rows: &Rows, is_kept: impl Fn(usize) -> bool) -> Result<Self, Invalid> {
        let (mut places, mut size) = (zeros(problem.observations.len())?, problem.variables());
        for (_, place) in places.iter_mut().enumerate().filter(|&(i, _)| is_kept(i)) {
            *place = NonZeroUsize::new(size);
            size += 1;
        }
        let (mut starts, mut last_column, mut rows) = (zeros(size + 1)?, zeros::<usize>(size)?, Vec::new());
        for j in 0..size {
            rows.try_reserve(size - j)?;
            rows.push(j);
            last_column[j] = j + 1;
            for_terms(problem, by_rows, &places, j, |k, _| {
                if std::mem::replace(&mut last_column[k], j + 1) != j + 1 {
                    rows.push(k);
                }
            });
            rows[starts[j]..].sort_unstable();
            starts[j + 1] = rows.len();
        }
        rows.shrink_to_fit();
        Ok(Self { places, starts, rows })
    }

    pub fn size(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn view(&self) -> SymbolicSparseColMatRef<'_, usize> {
        SymbolicSparseColMatRef::new_checked(self.size(), self.size(), &self.starts, None, &self.rows)
    }
}

/// Shows `add` each term that `A` gives to column `j` of a lower triangle, with its row.
#[inline]
fn for_terms(
    problem: &Scaled,
    by_rows: &Rows,
    places: &[Option<NonZeroUsize>],
    j: usize,
    mut add: impl FnMut(usize, Real),
) {
    let entries = problem.matrix().val();
    for (i, a) in (j < problem.variables()).then(|| problem.column(j)).into_iter().flatten() {
        match places[i] {
            Some(place) => add(place.get(), a),
            None => {
                by_rows.row(i).iter().rev().take_while(|(k, _)| *k >= j).for_each(|&(k, at)| add(k, a * entries[at]))
            }
        }
    }
}

fn factored<'a>(pattern: &'a Pattern, reduction: &'a Option<Reduction>) -> SymbolicSparseColMatRef<'a, usize> {
    reduction.as_ref().map_or_else(|| pattern.view(), Reduction::view)
}

impl Candidate {
    fn new(pattern: Pattern, reduction: Option<Reduction>) -> Result<Self, Invalid> {
        let matrix = factored(&pattern, &reduction);
        let (mut order, mut inverse) = (zeros(matrix.ncols())?, zeros(matrix.ncols())?);
        let scratch = amd::order_scratch::<usize>(matrix.ncols(), matrix.row_idx().len());
        let mut buffer = MemBuffer::try_new(scratch).map_err(|_| Invalid::OutOfMemory)?;
        let cost = amd::order(&mut order, &mut inverse, matrix, Default::default(), MemStack::new(&mut buffer));
        Ok(Self { cost: cost.map_err(|_| Invalid::OutOfMemory)?, pattern, reduction, order })
    }

    fn choose(problem: &Scaled, by_rows: &Rows) -> Result<Self, Invalid> {
        let (n, longest) = (problem.variables(), by_rows.longest_short(problem.variables())?);
        let is_kept = |i: usize| problem.is_heavy[i] || by_rows.row(i).len() > longest;
        let normal = || Self::new(Pattern::new(problem, by_rows, is_kept)?, None);
        let short = by_rows.lengths().enumerate().filter(|&(i, _)| !is_kept(i));
        let terms: usize = short.map(|(_, length)| length * (length + 1) / 2).sum();
        let is_wide = 2 * by_rows.lengths().filter(|&length| length > 0).count() <= n;
        if !is_wide && terms <= CHEAP_PRODUCT * by_rows.entries.len() {
            return normal();
        }
        let pattern = Pattern::new(problem, by_rows, |i| !by_rows.row(i).is_empty())?;
        // A long column would fill the reduced system, and is better left to the order.
        let pairs: usize =
            (0..n).map(|j| problem.matrix().col_range(j).len()).map(|length| length * (length + 1) / 2).sum();
        let is_reduced = is_wide && pairs <= CHEAP_PRODUCT * by_rows.entries.len();
        let reduction = is_reduced.then(|| Reduction::new(pattern.view(), n)).transpose()?;
        let augmented = Self::new(pattern, reduction)?;
        let operations = AUGMENTED_HANDICAP * augmented.cost.n_mult_subs_ldl;
        if is_wide || operations <= terms as f64 {
            return Ok(augmented);
        }
        Ok(normal().ok().filter(|normal| normal.cost.n_mult_subs_ldl <= operations).unwrap_or(augmented))
    }

    /// Puts each heavy row after all its variables. Eliminated before them, it would join the product after all.
    fn delay_heavy_rows(&mut self, problem: &Scaled, by_rows: &Rows) -> Result<(), Invalid> {
        if self.reduction.is_some() {
            return Ok(());
        }
        let mut turns = zeros(self.order.len())?;
        self.order.iter().enumerate().for_each(|(turn, &k)| turns[k] = 2 * turn);
        for (i, place) in self.pattern.places.iter().enumerate().filter(|&(i, _)| problem.is_heavy[i]) {
            let Some(place) = place.map(NonZeroUsize::get) else { continue };
            turns[place] = by_rows.row(i).iter().fold(turns[place], |turn, &(j, _)| turn.max(turns[j] + 1));
        }
        self.order.sort_unstable_by_key(|&k| turns[k]);
        Ok(())
    }
}

impl Analysis {
    /// Fails, before the factor's storage is touched, if that cannot be had.
    pub fn new(problem: &Scaled) -> Result<Self, Invalid> {
        let by_rows = Rows::of(problem)?;
        let mut chosen = Candidate::choose(problem, &by_rows)?;
        let entries = chosen.cost.n_div as usize;
        Vec::<Real>::new().try_reserve_exact(entries).map_err(|_| Invalid::FactorTooLarge { entries })?;
        chosen.delay_heavy_rows(problem, &by_rows)?;

        let (Candidate { pattern, reduction, order, .. }, mut parameters) = (chosen, CholeskySymbolicParams::default());
        if !faer_serves(order.len()) {
            // Supernodes are factored by faer's dense products.
            parameters.supernodal_flop_ratio_threshold = SupernodalThreshold::FORCE_SIMPLICIAL;
        }
        let (mut inverse, is_heavy) = (zeros(order.len())?, copied(&problem.is_heavy)?);
        order.iter().enumerate().for_each(|(turn, &k)| inverse[k] = turn);
        let ordering = SymmetricOrdering::Custom(PermRef::new_checked(&order, &inverse, order.len()));
        let symbolic =
            factorize_symbolic_cholesky(factored(&pattern, &reduction), faer::Side::Lower, ordering, parameters)
                .map_err(|_| Invalid::FactorTooLarge { entries })?;
        Ok(Self { variables: problem.variables(), by_rows, is_heavy, pattern, reduction, symbolic })
    }

    /// Whether a new analysis of `problem`, in this thread, would be the same.
    pub fn suits(&self, problem: &Scaled) -> bool {
        let (a, is_supernodal) = (problem.matrix(), matches!(self.symbolic.raw(), SymbolicCholeskyRaw::Supernodal(_)));
        let has_row =
            |i: usize| self.by_rows.row(i).iter().all(|&(j, at)| a.col_range(j).contains(&at) && a.row_idx()[at] == i);
        (!is_supernodal || faer_serves(self.symbolic.nrows()))
            && (a.ncols(), a.val().len(), &problem.is_heavy)
                == (self.variables, self.by_rows.entries.len(), &self.is_heavy)
            && (0..a.nrows()).all(has_row)
    }

    /// The pattern of the matrix that is factored.
    pub fn factored(&self) -> SymbolicSparseColMatRef<'_, usize> {
        factored(&self.pattern, &self.reduction)
    }

    /// The entries of the system for the pattern, without `D`.
    pub fn assemble(&self, problem: &Scaled) -> Result<Vec<Real>, Invalid> {
        let Pattern { places, starts, rows } = &self.pattern;
        let (mut entries, mut sums) = (zeros(rows.len())?, zeros(self.pattern.size())?);
        for (j, column) in starts.windows(2).enumerate() {
            sums[j] = problem.sigmas.get(j).copied().unwrap_or(-1.0);
            for_terms(problem, &self.by_rows, places, j, |k, term| sums[k] += term);
            (column[0]..column[1]).for_each(|at| entries[at] = std::mem::take(&mut sums[rows[at]]));
        }
        Ok(entries)
    }

    /// The curvature that variable `j` has whatever the others do: from `sigma`, and from rows with no other entry.
    pub fn own_curvature(&self, problem: &Scaled, j: usize) -> Real {
        let alone =
            problem.column(j).filter(|&(i, _)| self.by_rows.row(i).len() == 1 && self.pattern.places[i].is_none());
        alone.fold(problem.sigmas[j], |sum, (_, a)| sum + a * a)
    }
}
