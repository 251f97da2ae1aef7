//! Storage for a solve: cut from the caller's workspace first, then from a buffer that is kept.
//!
//! To *carve* a structure, as every `carve` function does, is to take its slices from the workspace's pools, without
//! reading them. An exhausted pool hands out empty slices and goes on counting, so a failed attempt tells how much to
//! reserve. The same sizes from the same buffers give the same slices again.

use super::lanes::BLOCK;
use super::lines::{Lines, padded};
use crate::real::Real;
use std::collections::TryReserveError;

/// A buffer up to this long is written at once, so that no later step of a control loop waits for a page. A longer
/// one is left to the system, which provides only the pages of the methods that are used.
const LONGEST_TOUCHED: usize = 1 << 22;

/// Hands out slices of `lent` while they fit, and otherwise of `kept`.
pub struct Pool<'a, T> {
    lent: &'a mut [T],
    kept: &'a mut [T],
    capacity: usize,
    demand: usize,
}

impl<'a, T> Pool<'a, T> {
    pub fn new(lent: &'a mut [T], kept: &'a mut [T]) -> Self {
        Self { capacity: kept.len(), lent, kept, demand: 0 }
    }

    /// `length` elements with arbitrary contents.
    #[inline]
    pub fn take(&mut self, length: usize) -> &'a mut [T] {
        self.lent.split_off_mut(..length).unwrap_or_else(|| {
            self.demand = self.demand.saturating_add(length);
            self.kept.split_off_mut(..length).unwrap_or_default()
        })
    }

    /// How long the kept buffer must be, if it was too short.
    pub fn shortfall(&self) -> Option<usize> {
        (self.demand > self.capacity).then_some(self.demand)
    }
}

/// Makes `buffer` `length` long, forgetting its contents.
pub fn regrow<T: Clone>(buffer: &mut Vec<T>, length: usize, filler: T) -> Result<(), TryReserveError> {
    *buffer = Vec::new();
    buffer.try_reserve_exact(length)?;
    buffer.resize(length, filler);
    Ok(())
}

/// Makes `buffer` `length` copies of `filler`, in the room that it has if that is enough.
#[inline]
pub fn refill<T: Clone>(buffer: &mut Vec<T>, length: usize, filler: T) -> Result<(), TryReserveError> {
    buffer.clear();
    buffer.try_reserve(length)?;
    buffer.resize(length, filler);
    Ok(())
}

/// Gives `buffer` room for `length` elements.
pub fn reserve<T>(buffer: &mut Vec<T>, length: usize) -> Result<(), TryReserveError> {
    buffer.try_reserve(length.saturating_sub(buffer.len()))
}

/// A vector of zeros, or an error where allocating it would abort.
pub fn zeros<T: Clone + Default>(length: usize) -> Result<Vec<T>, TryReserveError> {
    let mut vector = Vec::new();
    regrow(&mut vector, length, T::default())?;
    Ok(vector)
}

/// A copy of `values`, likewise.
pub fn copied<T: Clone>(values: &[T]) -> Result<Vec<T>, TryReserveError> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(values.len())?;
    vector.extend_from_slice(values);
    Ok(vector)
}

/// The pools of reals and of indices.
pub struct Arena<'a> {
    pub reals: Pool<'a, Real>,
    pub indices: Pool<'a, usize>,
    /// Vectors come from the far end of the kept reals. So many there are zero already, and so many have been taken.
    cleared: usize,
    taken: &'a mut usize,
}

impl<'a> Arena<'a> {
    /// A padded vector of zeros.
    #[inline(always)]
    pub fn vector(&mut self, length: usize) -> &'a mut [Real] {
        let (pool, length) = (&mut self.reals, padded(length));
        let vector = pool.lent.split_off_mut(..length).unwrap_or_else(|| {
            (pool.demand, *self.taken) = (pool.demand.saturating_add(length), self.taken.saturating_add(length));
            pool.kept.split_off_mut(pool.kept.len().wrapping_sub(length)..).unwrap_or_default()
        });
        if self.cleared == 0 || *self.taken > self.cleared {
            vector.fill(0.0);
        }
        vector
    }

    /// Several such vectors.
    #[inline(always)]
    pub fn vectors<const N: usize>(&mut self, length: usize) -> [&'a mut [Real]; N] {
        let mut all = self.vector(padded(length).saturating_mul(N));
        std::array::from_fn(|_| all.split_off_mut(..padded(length)).unwrap_or_default())
    }

    /// `count` lines of `length` entries, with arbitrary contents.
    #[inline]
    pub fn lines(&mut self, count: usize, length: usize) -> Lines<'a> {
        let stride = Lines::stride_for(length);
        Lines::new(self.reals.take(count.saturating_mul(stride)), stride)
    }
}

/// The buffers behind an [`Arena`], kept from one solve to the next.
#[derive(Default)]
pub struct Scratch {
    reals: Vec<Real>,
    indices: Vec<usize>,
    /// How many of the reals the last arena has made into vectors.
    in_vectors: usize,
}

impl Scratch {
    /// Buffers that are just large enough for `carve`.
    pub fn sized_for(carve: impl FnOnce(&mut Arena)) -> Result<Self, TryReserveError> {
        let mut scratch = Self::default();
        let mut arena = scratch.arena(&mut [], &mut []);
        carve(&mut arena);
        let (reals, indices) = (arena.reals.shortfall(), arena.indices.shortfall());
        scratch.grow(reals, indices)?;
        Ok(scratch)
    }

    /// An arena over the caller's workspace and these buffers.
    pub fn arena<'a>(&'a mut self, reals: &'a mut [Real], indices: &'a mut [usize]) -> Arena<'a> {
        let (kept, last) = (aligned(&mut self.reals), std::mem::take(&mut self.in_vectors));
        // The next problem is likely to be as large, and one long fill is cheaper than fifty short ones.
        let cleared = if reals.is_empty() { last.min(kept.len()) } else { 0 };
        let start = kept.len() - cleared;
        kept[start..].fill(0.0);
        Arena {
            reals: Pool::new(aligned(reals), kept),
            indices: Pool::new(indices, &mut self.indices),
            cleared,
            taken: &mut self.in_vectors,
        }
    }

    /// Grows the buffers to the lengths that [`Pool::shortfall`] asked for.
    pub fn grow(&mut self, reals: Option<usize>, indices: Option<usize>) -> Result<(), TryReserveError> {
        reals.map_or(Ok(()), |length| self.grow_reals(padded(length).saturating_add(BLOCK)))?;
        indices.map_or(Ok(()), |length| regrow(&mut self.indices, length, 0))
    }

    fn grow_reals(&mut self, length: usize) -> Result<(), TryReserveError> {
        self.reals = Vec::new();
        if length > LONGEST_TOUCHED
            && let Ok(zeros) = bytemuck::try_zeroed_vec(length)
        {
            self.reals = zeros;
            return Ok(());
        }
        // NaN makes any use of an entry that was never set show in the answer.
        regrow(&mut self.reals, length, Real::NAN)
    }
}

/// The part of `storage` from its first cache-line boundary on. Its length does not depend on
/// the address, so neither does what is carved from it.
fn aligned(storage: &mut [Real]) -> &mut [Real] {
    let length = storage.len().saturating_sub(BLOCK);
    let skip = storage.as_ptr().align_offset(BLOCK * size_of::<Real>()).min(storage.len() - length);
    &mut storage[skip..][..length]
}
