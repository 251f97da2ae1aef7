//! The factors `L D L'` of a sparse symmetric matrix whose pivots may come in any order, and have known signs.
//!
//! Most columns of such a factor are so short that a dense product costs more to call than to do. They are computed
//! here, a row at a time (Davis, 2005), with the pattern of each row known beforehand. faer's supernodal method factors
//! the Schur complement that they leave, which has nearly all the arithmetic where there is much.

mod symbolic;

pub use symbolic::{NoRoom, Symbolic, minimum_degree};

use super::lists::{Entry, Lists};
use super::scratch::zeros;
use crate::real::Real;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::cholesky::simplicial::factorize_simplicial_numeric_ldlt;
use faer::sparse::linalg::cholesky::supernodal::factorize_supernodal_numeric_ldlt;
use faer::sparse::linalg::cholesky::{LdltRef, SymbolicCholeskyRaw};
use faer::{Conj, MatMut, Par};
use std::iter::zip;
use std::mem::take;

/// A pivot of the wrong sign, or below `least` in size, is replaced by one of the size `mended`.
#[derive(Clone, Copy)]
pub struct Guard {
    pub least: Real,
    pub mended: Real,
}

impl Guard {
    /// Mends only the pivots of the wrong sign, for a test of inertia.
    pub const STRICT: Self = Self { least: Real::MIN_POSITIVE, mended: 1.0 };
}

pub struct Ldl<'s> {
    symbolic: &'s Symbolic,
    /// The matrix left of its diagonal, by rows.
    entries: Vec<Real>,
    /// The short columns of `L D`, and the reciprocals of their pivots: 1 for a long column, 0 for a fixed unknown.
    columns: Vec<Real>,
    inverses: Vec<Real>,
    work: Vec<Real>,
    block: Option<BlockFactor>,
}

struct BlockFactor {
    complement: Vec<Real>,
    signs: Vec<i8>,
    factor: Vec<Real>,
    vector: Vec<Real>,
    buffer: MemBuffer,
}

impl<'s> Ldl<'s> {
    pub fn new(symbolic: &'s Symbolic) -> Result<Self, NoRoom> {
        let (size, too_large) = (symbolic.order.len(), NoRoom::ForFactor { entries: symbolic.entries() });
        let large = |length: usize| bytemuck::try_zeroed_vec(length).map_err(|()| too_large);
        let block = symbolic.block.as_ref().map(|block| -> Result<_, NoRoom> {
            let scratch = block.symbolic.factorize_numeric_ldlt_scratch::<Real>(Par::Seq, Default::default());
            let scratch = scratch.or(block.symbolic.solve_in_place_scratch::<Real>(1, Par::Seq));
            Ok(BlockFactor {
                factor: large(block.symbolic.len_val())?,
                complement: large(block.pattern.row_idx().len())?,
                signs: zeros(block.columns.len())?,
                vector: zeros(block.columns.len())?,
                buffer: MemBuffer::try_new(scratch).map_err(|_| too_large)?,
            })
        });
        Ok(Self {
            symbolic,
            block: block.transpose()?,
            columns: large(symbolic.columns.items.len())?,
            entries: zeros(symbolic.earlier.items.len())?,
            inverses: zeros(size)?,
            work: zeros(size)?,
        })
    }

    /// Takes `value` of each entry of the strict lower triangle `below`, which has the pattern that was analysed.
    pub fn load(&mut self, below: &Lists<Entry>, value: impl Fn(Entry) -> Real) {
        let sources = &self.symbolic.earlier.items;
        zip(&mut self.entries, sources).for_each(|(entry, &[_, at])| *entry = value(below.items[at as usize]));
    }

    /// Factors with this `diagonal`, whose signs are those of the pivots. An unknown whose entry is infinite is fixed
    /// at zero, and its equation is dropped. Returns how many pivots were mended, or None if one was not finite.
    pub fn factor(&mut self, diagonal: &[Real], guard: Guard) -> Option<usize> {
        let Symbolic { order, earlier, columns: pattern, reach, block } = self.symbolic;
        let (work, columns, inverses) = (&mut self.work[..], &mut self.columns[..], &mut self.inverses[..]);
        let (starts, rows) = (&pattern.starts[..], &pattern.items[..columns.len()]);
        let (long, mut place, mut sum) = (block.as_ref().map_or(&[][..], |block| &block.columns), 0, 0.0);
        let mut mended = 0;
        work.fill(0.0);
        for (k, (&unknown, reach)) in zip(order, reach.iter()).enumerate() {
            let given = diagonal[unknown as usize];
            let (mut pivot, sign) = (given, Real::copysign(1.0, given));
            if given.is_finite() {
                zip(earlier.of(k), &self.entries[earlier.range(k)]).for_each(|(&[j, _], &a)| work[j as usize] = a);
            }
            for &[j, at] in reach {
                let (j, at) = (j as usize, at as usize);
                let entry = take(&mut work[j]);
                let multiplier = entry * inverses[j];
                columns[at] = entry;
                pivot -= multiplier * entry;
                if multiplier != 0.0 {
                    let above = starts[j] as usize..at;
                    zip(&rows[above.clone()], &columns[above]).for_each(|(&i, u)| work[i as usize] -= multiplier * u);
                }
            }
            if let (true, Some(block), Some(own)) = (long.get(place) == Some(&k), block, &mut self.block) {
                inverses[k] = if given.is_finite() { 1.0 } else { 0.0 };
                work[k] = if given.is_finite() { pivot } else { sign };
                for &[j, at] in block.rows.of(place) {
                    let j = j as usize;
                    own.complement[at as usize] = take(&mut work[j]) * if j == k { 1.0 } else { inverses[j] };
                }
                own.signs[place] = sign as i8;
                place += 1;
            } else {
                if pivot * sign <= guard.least {
                    pivot = sign * guard.mended;
                    mended += 1;
                }
                inverses[k] = 1.0 / pivot;
                sum += inverses[k];
            }
        }
        sum.is_finite().then(|| self.factor_block(guard).map(|more| mended + more))?
    }

    fn factor_block(&mut self, guard: Guard) -> Option<usize> {
        let (Some(block), Some(own)) = (&self.symbolic.block, &mut self.block) else { return Some(0) };
        let guard = LdltRegularization {
            dynamic_regularization_signs: Some(&own.signs),
            dynamic_regularization_delta: guard.mended,
            dynamic_regularization_epsilon: guard.least,
        };
        let (factor, stack) = (&mut own.factor, MemStack::new(&mut own.buffer));
        let outcome = match block.symbolic.raw() {
            SymbolicCholeskyRaw::Supernodal(symbolic) => {
                let lower = SparseColMatRef::new(block.pattern.as_ref(), &own.complement);
                factorize_supernodal_numeric_ldlt(factor, lower, guard, symbolic, Par::Seq, stack, Default::default())
            }
            SymbolicCholeskyRaw::Simplicial(symbolic) => {
                let upper = SparseColMatRef::new(block.pattern.as_ref(), &own.complement);
                factorize_simplicial_numeric_ldlt(factor, upper, guard, symbolic, stack)
            }
        };
        outcome.ok().map(|info| info.dynamic_regularization_count)
    }

    /// Sets `solution` for the `right` side, which is finite.
    pub fn solve(&mut self, right: &[Real], solution: &mut [Real]) {
        let Symbolic { order, columns: pattern, block, .. } = self.symbolic;
        let (work, inverses) = (&mut self.work[..order.len()], &self.inverses[..order.len()]);
        let (starts, rows) = (&pattern.starts[..=order.len()], &pattern.items[..]);
        let column = |k: usize| {
            let range = starts[k] as usize..starts[k + 1] as usize;
            zip(&rows[range.clone()], &self.columns[..rows.len()][range])
        };
        zip(&mut *work, order).for_each(|(entry, &j)| *entry = right[j as usize]);
        for k in 0..order.len() {
            let share = work[k] * inverses[k];
            column(k).for_each(|(&i, u)| work[i as usize] -= share * u);
        }
        if let (Some(block), Some(own)) = (block, &mut self.block) {
            zip(&mut own.vector, &block.columns).for_each(|(entry, &k)| *entry = work[k] * inverses[k]);
            let vector = MatMut::from_column_major_slice_mut(&mut own.vector, block.columns.len(), 1);
            let stack = MemStack::new(&mut own.buffer);
            LdltRef::new(&block.symbolic, &own.factor).solve_in_place_with_conj(Conj::No, vector, Par::Seq, stack);
            zip(&own.vector, &block.columns).for_each(|(&entry, &k)| work[k] = entry);
        }
        for k in (0..order.len()).rev() {
            // The nearest row was computed last, so it is used last.
            work[k] = column(k).rfold(work[k], |rest, (&i, u)| rest - u * work[i as usize]) * inverses[k];
            solution[order[k] as usize] = work[k];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::lists::Index;
    use crate::linalg::packing::without_faer;
    use crate::real::{EPSILON, scattered};

    /// Solves a quasi-definite system with every seventh unknown fixed. Returns whether it had long columns.
    fn solves(size: usize, density: Real) -> bool {
        let mut below = Lists::with_room(size, size * size).unwrap();
        for j in 0..size {
            let rows = (j + 1..size).filter(|i| scattered(i * size + j) < density);
            below.items.extend(rows.map(|i| Entry::new(i, scattered(j * size + i) - 0.5)));
            below.end_list();
        }
        let sizes = (0..size).map(|j| if j % 7 == 3 { Real::INFINITY } else { 2.0 + size as Real * density });
        let diagonal: Vec<Real> = sizes.enumerate().map(|(j, size)| if j % 3 == 0 { -size } else { size }).collect();
        let (order, cost) = minimum_degree(&below.mapped(|entry| entry.index() as Index).unwrap()).ok().unwrap();
        let symbolic = Symbolic::new(&below, order, cost).ok().unwrap();
        let (mut ldl, mut x) = (Ldl::new(&symbolic).ok().unwrap(), vec![0.0; size]);
        ldl.load(&below, |entry| entry.value);
        assert_eq!(ldl.factor(&diagonal, Guard::STRICT), Some(0));
        ldl.solve(&vec![1.0; size], &mut x);
        let mut product: Vec<Real> = zip(&diagonal, &x).map(|(d, x)| d * x).collect();
        for (j, entry) in below.numbered() {
            product[j] += entry.value * x[entry.index()];
            product[entry.index()] += entry.value * x[j];
        }
        for j in 0..size {
            assert!(
                if j % 7 == 3 { x[j] == 0.0 } else { (product[j] - 1.0).abs() < 256.0 * EPSILON },
                "{size} {density}"
            );
        }
        symbolic.block.is_some()
    }

    #[test]
    fn short_and_long_columns_solve_a_system_together() {
        assert!(!solves(1, 0.0) && !solves(200, 0.005) && !solves(30, 1.0));
        for (size, density) in [(300, 0.02), (150, 0.1), (70, 1.0)] {
            assert!(solves(size, density) && without_faer(|| solves(size, density)));
        }
    }
}
