//! Sparse matrices: the caller's view in five formats, and our copy.

use super::error::{Error, check_length, fail};
use super::matrix::Matrix;
use crate::linalg::lists::compress;
use crate::linalg::vector::max_abs;
use crate::real::{Integer, Real, epsilon_to};
use faer::sparse::{SparseColMat, SparseColMatRef};

/// The triangles of a Hessian may differ by this share of the diagonals: the rounding of a long sum.
const ASYMMETRY: Real = epsilon_to(3, 4);

/// A borrowed sparse matrix, for an [`Objective`](super::Objective) or for general constraints.
/// Entries may come in any order, and repeated ones are summed. A dense [`Matrix`] converts into one.
///
/// ```
/// use lssol::SparseMatrix;
///
/// // The matrix with the rows (1 0 2) and (0 3 0), three times.
/// let listed = SparseMatrix::coordinate(2, 3, &[0, 1, 0], &[0, 1, 2], &[1.0, 3.0, 2.0]);
/// let by_rows = SparseMatrix::by_rows(2, 3, &[0, 2, 3], &[0, 2, 1], &[1.0, 2.0, 3.0]);
/// let from_one = SparseMatrix::by_columns(2, 3, &[1, 2, 3, 4], &[1, 2, 1], &[1.0, 3.0, 2.0]).counted_from_one();
/// ```
#[derive(Clone, Copy, Debug)]
pub struct SparseMatrix<'a> {
    pub(crate) storage: Storage<'a>,
    pub(crate) base: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum Storage<'a> {
    Dense(Matrix<'a>),
    View(SparseColMatRef<'a, usize, Real>),
    /// Each coordinate is listed, or given by pointers to where its rows or columns begin.
    Entries {
        shape: (usize, usize),
        rows: Coordinate<'a>,
        columns: Coordinate<'a>,
        values: &'a [Real],
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Coordinate<'a> {
    Listed(Indices<'a>),
    Pointers(Indices<'a>),
}

/// Indices as Rust or as C gives them.
#[derive(Clone, Copy, Debug)]
pub enum Indices<'a> {
    Native(&'a [usize]),
    Foreign(&'a [Integer]),
}

impl Indices<'_> {
    pub fn len(self) -> usize {
        match self {
            Self::Native(indices) => indices.len(),
            Self::Foreign(indices) => indices.len(),
        }
    }

    pub fn get(self, position: usize) -> i128 {
        match self {
            Self::Native(indices) => indices[position] as i128,
            Self::Foreign(indices) => indices[position].into(),
        }
    }
}

impl Coordinate<'_> {
    /// Checks this coordinate of `count` entries, which runs over `extent` rows or columns, and
    /// gives `set` each entry's position and its coordinate from zero.
    fn read(
        self,
        name: &str,
        extent: usize,
        count: usize,
        base: usize,
        mut set: impl FnMut(usize, usize),
    ) -> Result<(), Error> {
        let from_zero = |index: i128| usize::try_from(index - base as i128).ok();
        match self {
            Self::Listed(indices) => {
                check_length(&format!("the {name} indices"), indices.len(), count)?;
                for k in 0..count {
                    let Some(index) = from_zero(indices.get(k)).filter(|&index| index < extent) else {
                        fail!(
                            Index,
                            "The {name} index at position {} is {}, but there are {extent} {name}s, counted from {base}.",
                            k + base,
                            indices.get(k)
                        );
                    };
                    set(k, index);
                }
            }
            Self::Pointers(pointers) => {
                check_length("the pointers", pointers.len(), extent.saturating_add(1))?;
                let mut previous = 0;
                for k in 0..=extent {
                    let allowed = if k == extent { count } else { previous }..=if k == 0 { 0 } else { count };
                    let Some(next) = from_zero(pointers.get(k)).filter(|next| allowed.contains(next)) else {
                        fail!(
                            Pointer,
                            "The pointer at position {} is {}, but the pointers must rise from {base} to {}.",
                            k + base,
                            pointers.get(k),
                            count + base
                        );
                    };
                    (previous..next).for_each(|entry| set(entry, k - 1));
                    previous = next;
                }
            }
        }
        Ok(())
    }
}

impl<'a> SparseMatrix<'a> {
    pub(crate) fn of(shape: (usize, usize), rows: Coordinate<'a>, columns: Coordinate<'a>, values: &'a [Real]) -> Self {
        Self { storage: Storage::Entries { shape, rows, columns, values }, base: 0 }
    }

    /// `values[k]` stands in row `row_indices[k]` and column `column_indices[k]`.
    pub fn coordinate(
        rows: usize,
        columns: usize,
        row_indices: &'a [usize],
        column_indices: &'a [usize],
        values: &'a [Real],
    ) -> Self {
        let [i, j] = [row_indices, column_indices].map(|indices| Coordinate::Listed(Indices::Native(indices)));
        Self::of((rows, columns), i, j, values)
    }

    /// Row `i` has the entries from `pointers[i]` up to `pointers[i + 1]`.
    pub fn by_rows(
        rows: usize,
        columns: usize,
        pointers: &'a [usize],
        column_indices: &'a [usize],
        values: &'a [Real],
    ) -> Self {
        Self::of(
            (rows, columns),
            Coordinate::Pointers(Indices::Native(pointers)),
            Coordinate::Listed(Indices::Native(column_indices)),
            values,
        )
    }

    /// Column `j` has the entries from `pointers[j]` up to `pointers[j + 1]`.
    pub fn by_columns(
        rows: usize,
        columns: usize,
        pointers: &'a [usize],
        row_indices: &'a [usize],
        values: &'a [Real],
    ) -> Self {
        Self::of(
            (rows, columns),
            Coordinate::Listed(Indices::Native(row_indices)),
            Coordinate::Pointers(Indices::Native(pointers)),
            values,
        )
    }

    /// Says that indices and pointers count from 1. Messages then do too.
    #[must_use]
    pub fn counted_from_one(self) -> Self {
        Self { base: 1, ..self }
    }

    /// Checks a Hessian, and copies it with both triangles as its upper one has them.
    pub(crate) fn to_symmetric(self) -> Result<SparseColMat<usize, Real>, Error> {
        let (given, base, mut triplets) = (self.to_owned()?, self.base, Vec::new());
        let ((m, n), entry) = (given.shape(), |i: usize, j: usize| given.get(i, j).copied().unwrap_or(0.0));
        if m != n {
            fail!(Size, "The Hessian is {m} by {n}, but it must be square.");
        }
        let is_whole = given.triplet_iter().any(|at| at.row > at.col && *at.val != 0.0);
        triplets.try_reserve_exact(2 * given.val().len())?;
        for (i, j, value) in given.triplet_iter().map(|at| (at.row, at.col, *at.val)) {
            let size = || entry(i, i).abs().sqrt() * entry(j, j).abs().sqrt() + value.abs();
            if is_whole && entry(j, i) != value && (entry(j, i) - value).abs() > ASYMMETRY * size() {
                let (row, column) = (i + base, j + base);
                fail!(
                    Indefinite,
                    "The Hessian is not symmetric: it has {value} in row {row} and column {column}, but {} across from there.",
                    entry(j, i)
                );
            }
            triplets.extend((i <= j).then_some((i, j, value)));
            triplets.extend((i < j).then_some((j, i, value)));
        }
        Ok(compress((n, n), triplets.iter().copied())?)
    }

    /// Checks and copies.
    pub(crate) fn to_owned(self) -> Result<SparseColMat<usize, Real>, Error> {
        let (base, mut triplets) = (self.base, Vec::new());
        let mut push = |i, j, value: Real| triplets.try_reserve(1).map(|()| triplets.push((i, j, value)));
        let (m, n) = match self.storage {
            Storage::Dense(matrix) => {
                let view = matrix.view("a")?;
                let places = (0..view.ncols()).flat_map(|j| (0..view.nrows()).map(move |i| (i, j)));
                places.filter(|&place| view[place] != 0.0).try_for_each(|(i, j)| push(i, j, view[(i, j)]))?;
                view.shape()
            }
            Storage::View(view) => {
                view.triplet_iter().try_for_each(|entry| push(entry.row, entry.col, *entry.val))?;
                view.shape()
            }
            Storage::Entries { shape, rows, columns, values } => {
                if let Some(k) = values.iter().position(|value| !value.is_finite()) {
                    fail!(
                        NotFinite,
                        "The value at position {} is {}, which is not a finite number.",
                        k + base,
                        values[k]
                    );
                }
                triplets.try_reserve_exact(values.len())?;
                triplets.extend(values.iter().map(|&value| (0, 0, value)));
                rows.read("row", shape.0, values.len(), base, |k, i| triplets[k].0 = i)?;
                columns.read("column", shape.1, values.len(), base, |k, j| triplets[k].1 = j)?;
                shape
            }
        };
        if n == 0 || Integer::try_from(m.max(n)).is_err() {
            fail!(Size, "The matrix is {m} by {n}, but it needs a column, and at most {} of either.", Integer::MAX);
        }
        let matrix = compress((m, n), triplets.iter().copied())?;
        if !max_abs(matrix.val()).is_finite()
            && let Some(entry) = matrix.triplet_iter().find(|entry| !entry.val.is_finite())
        {
            fail!(
                NotFinite,
                "The entry in row {} and column {} is {}, which is not a finite number.",
                entry.row + base,
                entry.col + base,
                entry.val
            );
        }
        Ok(matrix)
    }
}

impl<'a> From<Matrix<'a>> for SparseMatrix<'a> {
    fn from(matrix: Matrix<'a>) -> Self {
        Self { storage: Storage::Dense(matrix), base: 0 }
    }
}

impl<'a> From<SparseColMatRef<'a, usize, Real>> for SparseMatrix<'a> {
    fn from(view: SparseColMatRef<'a, usize, Real>) -> Self {
        Self { storage: Storage::View(view), base: 0 }
    }
}
