//! Lists that are stored one after another, as the rows or the columns of a sparse matrix are.

use super::scratch::{copied, zeros};
use crate::real::Real;
use faer::sparse::{SparseColMat, SymbolicSparseColMat};
use std::collections::TryReserveError;
use std::ops::Range;

/// A position in a list, or a row or a column. Four bytes make sparse products faster than eight do.
pub type Index = u32;

/// The most lists, and the most items in all of them. faer's orderings need the sign bit.
const MOST: usize = i32::MAX as usize;

/// An entry of a row or a column.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
pub struct Entry {
    index: Index,
    pub value: Real,
}

impl Entry {
    #[inline(always)]
    pub fn new(index: usize, value: Real) -> Self {
        Self { index: index as Index, value }
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.index as usize
    }

    #[inline(always)]
    pub fn pair(self) -> (usize, Real) {
        (self.index(), self.value)
    }
}

#[derive(PartialEq)]
pub struct Lists<T> {
    pub starts: Vec<Index>,
    pub items: Vec<T>,
}

/// Fails as a lack of memory does, if an [`Index`] cannot count to `count`.
fn check_size(count: usize) -> Result<(), TryReserveError> {
    Vec::<u8>::new().try_reserve(if count <= MOST { 0 } else { usize::MAX })
}

impl<T: Copy + Default> Lists<T> {
    /// No lists yet, with room for `count` of them and so many `items`.
    pub fn with_room(count: usize, items: usize) -> Result<Self, TryReserveError> {
        check_size(count.max(items))?;
        let mut lists = Self { starts: Vec::new(), items: Vec::new() };
        lists.starts.try_reserve_exact(count + 1)?;
        lists.items.try_reserve_exact(items)?;
        lists.starts.push(0);
        Ok(lists)
    }

    /// Makes room for `more` items.
    #[inline]
    pub fn reserve(&mut self, more: usize) -> Result<(), TryReserveError> {
        check_size(self.items.len() + more)?;
        self.items.try_reserve(more)
    }

    /// Makes a list of the items that were pushed since the last.
    #[inline]
    pub fn end_list(&mut self) {
        self.starts.push(self.items.len() as Index);
    }

    /// Sorts `items` into `count` lists by the number that comes with each. Within a list they keep their order.
    pub fn sorted(count: usize, items: impl Iterator<Item = (usize, T)> + Clone) -> Result<Self, TryReserveError> {
        let (mut starts, mut total) = (zeros::<Index>(count + 2)?, 0);
        items.clone().for_each(|(k, _)| {
            starts[k + 2] = starts[k + 2].wrapping_add(1);
            total += 1;
        });
        check_size(count.max(total))?;
        (2..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut sorted = zeros(total)?;
        items.for_each(|(k, item)| {
            sorted[starts[k + 1] as usize] = item;
            starts[k + 1] += 1;
        });
        starts.pop();
        Ok(Self { starts, items: sorted })
    }

    /// Lists of the same lengths, with `map` of each item.
    pub fn mapped<U>(&self, map: impl Fn(T) -> U) -> Result<Lists<U>, TryReserveError> {
        let mut items = Vec::new();
        items.try_reserve_exact(self.items.len())?;
        items.extend(self.items.iter().map(|&item| map(item)));
        Ok(Lists { starts: copied(&self.starts)?, items })
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub fn range(&self, k: usize) -> Range<usize> {
        self.starts[k] as usize..self.starts[k + 1] as usize
    }

    #[inline(always)]
    pub fn of(&self, k: usize) -> &[T] {
        &self.items[self.range(k)]
    }

    #[inline(always)]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &[T]> + ExactSizeIterator + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0] as usize..ends[1] as usize])
    }

    /// Each item, with the number of its list.
    #[inline(always)]
    pub fn numbered(&self) -> impl Iterator<Item = (usize, T)> + Clone {
        self.iter().enumerate().flat_map(|(k, list)| list.iter().map(move |&item| (k, item)))
    }
}

impl Lists<Entry> {
    /// The indices and the values of list `k`.
    #[inline(always)]
    pub fn pairs(&self, k: usize) -> impl DoubleEndedIterator<Item = (usize, Real)> + Clone {
        self.of(k).iter().map(|entry| entry.pair())
    }

    /// The `count` lists of the transpose, each in order.
    pub fn transposed(&self, count: usize) -> Result<Self, TryReserveError> {
        Self::sorted(count, self.numbered().map(|(k, entry)| (entry.index(), Entry::new(k, entry.value))))
    }
}

/// The product of a row or a column with `x`.
#[inline(always)]
pub fn sparse_dot(list: &[Entry], x: &[Real]) -> Real {
    list.iter().fold(0.0, |sum, entry| sum + entry.value * x[entry.index()])
}

/// `y += factor * list`.
#[inline(always)]
pub fn add_sparse(y: &mut [Real], factor: Real, list: &[Entry]) {
    list.iter().for_each(|entry| y[entry.index()] += factor * entry.value);
}

/// The `m` by `n` matrix with the `entries`, each a row, a column and a value. Repeated ones are summed in their order.
pub fn compress(
    (m, n): (usize, usize),
    entries: impl Iterator<Item = (usize, usize, Real)> + Clone,
) -> Result<SparseColMat<usize, Real>, TryReserveError> {
    check_size(m)?;
    let mut columns = Lists::sorted(n, entries.map(|(i, j, value)| (j, Entry::new(i, value))))?;
    let (mut starts, mut rows, mut values) = (zeros(n + 1)?, Vec::new(), Vec::<Real>::new());
    rows.try_reserve_exact(columns.items.len())?;
    values.try_reserve_exact(columns.items.len())?;
    if !columns.iter().all(|column| column.is_sorted_by_key(|entry| entry.index())) {
        columns = columns.transposed(m)?.transposed(n)?;
    }
    for (j, column) in columns.iter().enumerate() {
        for same in column.chunk_by(|a, b| a.index() == b.index()) {
            rows.push(same[0].index());
            values.push(same.iter().map(|entry| entry.value).sum());
        }
        starts[j + 1] = rows.len();
    }
    Ok(SparseColMat::new(SymbolicSparseColMat::new_checked(m, n, starts, None, rows), values))
}
