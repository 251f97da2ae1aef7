//! Dense matrices: the caller's view, and our copy.

use super::error::{Error, fail, make_room};
use crate::linalg::vector::max_abs_of;
use crate::problem::{Array, Invalid, Stored, is_diagonal};
use crate::real::Real;
use faer::MatRef;
use faer::sparse::SparseColMat;
use std::ops::Range;

/// A borrowed dense matrix. Its sizes are checked by the call that takes it.
///
/// ```
/// use lssol::{Matrix, faer};
///
/// // Three views of the same matrix of two rows.
/// let by_rows = Matrix::by_rows(2, 3, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
/// let padded = Matrix::by_columns(2, 3, &[1.0, 4.0, 0.0, 2.0, 5.0, 0.0, 3.0, 6.0]).with_stride(3);
/// let owned = faer::mat![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]];
/// let from_faer = Matrix::from(owned.as_ref());
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Matrix<'a>(Source<'a>);

#[derive(Clone, Copy, Debug)]
enum Source<'a> {
    /// `count` lines of `length`, which are rows or columns.
    Lines {
        data: &'a [Real],
        count: usize,
        length: usize,
        stride: usize,
        are_rows: bool,
    },
    View(MatRef<'a, Real>),
}

impl<'a> Matrix<'a> {
    /// One row after another, as in C and NumPy.
    pub fn by_rows(rows: usize, columns: usize, data: &'a [Real]) -> Self {
        Self(Source::Lines { data, count: rows, length: columns, stride: columns, are_rows: true })
    }

    /// One column after another, as in Fortran.
    pub fn by_columns(rows: usize, columns: usize, data: &'a [Real]) -> Self {
        Self(Source::Lines { data, count: columns, length: rows, stride: rows, are_rows: false })
    }

    /// Sets the distance from the start of one row, or column, of the slice to that of the next.
    /// A faer view keeps its own strides.
    #[must_use]
    pub fn with_stride(mut self, distance: usize) -> Self {
        if let Source::Lines { stride, .. } = &mut self.0 {
            *stride = distance;
        }
        self
    }

    pub(crate) fn view(self, name: &str) -> Result<MatRef<'a, Real>, Error> {
        let (data, count, length, stride, are_rows) = match self.0 {
            Source::View(view) => return Ok(view),
            Source::Lines { data, count, length, stride, are_rows } => (data, count, length, stride, are_rows),
        };
        if stride < length {
            fail!(Stride, "The stride of {name} is {stride}, but it must be at least {length}.");
        }
        let needed =
            if count == 0 || length == 0 { 0 } else { (count - 1).saturating_mul(stride).saturating_add(length) };
        // Without a stride, spare elements are more likely a mistake in the sizes than padding.
        if data.len() < needed || (stride == length && data.len() > needed) {
            fail!(Size, "There are {} elements in {name}, but its sizes call for {needed}.", data.len());
        }
        let columns = MatRef::from_column_major_slice_with_stride(
            data,
            length,
            count,
            if needed == 0 || count == 1 { length } else { stride },
        );
        Ok(if are_rows { columns.transpose() } else { columns })
    }
}

impl<'a> From<MatRef<'a, Real>> for Matrix<'a> {
    fn from(view: MatRef<'a, Real>) -> Self {
        Self(Source::View(view))
    }
}

/// A matrix of our own, by columns.
#[derive(Default)]
pub struct OwnedMatrix {
    pub rows: usize,
    pub columns: usize,
    data: Vec<Real>,
    /// What is known of its zeros, which a new copy need not write again.
    pattern: Pattern,
    /// If there is one, it is the matrix, and there are no dense data.
    pub sparse: Option<SparseColMat<usize, Real>>,
}

/// The entries that may differ from zero.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Pattern {
    Diagonal,
    Upper,
    #[default]
    Whole,
}

/// A caller's matrix whose entries are finite, as far as they are read.
#[derive(Clone, Copy)]
pub struct Checked<'a> {
    view: MatRef<'a, Real>,
    pattern: Pattern,
}

/// Rows copied together, so that those of a matrix stored by rows stay in cache.
const BAND: usize = 64;

impl<'a> Checked<'a> {
    /// Fails at the first entry that is not finite. Only those within `pattern` are read.
    pub fn new(array: Array, view: MatRef<'a, Real>, pattern: Pattern) -> Result<Self, Invalid> {
        let mut checked = Self { view, pattern };
        let is_all_finite = match (view.try_as_col_major(), view.transpose().try_as_col_major()) {
            (Some(columns), _) => {
                let columns = (0..view.ncols()).map(move |j| &columns.col(j).as_slice()[checked.rows_of(j)]);
                if is_diagonal(columns.clone()) {
                    checked.pattern = Pattern::Diagonal;
                    view.diagonal().column_vector().iter().all(|entry| entry.is_finite())
                } else {
                    are_finite(columns)
                }
            }
            (_, Some(rows)) => {
                let first = |i: usize| if pattern == Pattern::Whole { 0 } else { i.min(view.ncols()) };
                are_finite((0..view.nrows()).map(|i| &rows.col(i).as_slice()[first(i)..]))
            }
            _ => false,
        };
        let entries = (0..view.ncols()).flat_map(|j| checked.rows_of(j).map(move |i| (i, j)));
        match entries.take_while(|_| !is_all_finite).find(|&at| !view[at].is_finite()) {
            Some((row, j)) => Err(Invalid::NotFinite { array, row, column: Some(j), value: view[(row, j)] }),
            None => Ok(checked),
        }
    }

    /// The rows of column `j` that are within the pattern.
    #[inline(always)]
    fn rows_of(self, j: usize) -> Range<usize> {
        let height = self.view.nrows();
        match self.pattern {
            Pattern::Diagonal => height.min(j)..height.min(j + 1),
            Pattern::Upper => 0..height.min(j + 1),
            Pattern::Whole => 0..height,
        }
    }
}

fn are_finite<'a>(lines: impl Iterator<Item = &'a [Real]>) -> bool {
    vectorized!(|v| max_abs_of(v, lines)).is_finite()
}

impl OwnedMatrix {
    pub fn without_rows(columns: usize) -> Self {
        Self { columns, ..Self::default() }
    }

    pub fn of_sparse(matrix: SparseColMat<usize, Real>) -> Self {
        Self { rows: matrix.nrows(), columns: matrix.ncols(), sparse: Some(matrix), ..Self::default() }
    }

    pub fn stored(&self) -> Stored<'_> {
        self.sparse.as_ref().map_or_else(|| Stored::Dense(self.view()), |matrix| Stored::Sparse(matrix.as_ref()))
    }

    /// Makes this a matrix of zeros, in the room it has if that is enough. A failure changes nothing.
    pub fn set_zeros(&mut self, rows: usize, columns: usize) -> Result<(), Error> {
        make_room(&mut self.data, rows.saturating_mul(columns))?;
        self.data.clear();
        self.data.resize(rows * columns, 0.0);
        self.rows = rows;
        self.columns = columns;
        self.pattern = Pattern::Whole;
        self.sparse = None;
        Ok(())
    }

    /// Likewise a copy with `columns` columns, of which those that `source` lacks are zero.
    pub fn assign(&mut self, source: Checked, columns: usize) -> Result<(), Error> {
        let (view, given) = (source.view, columns.min(source.view.ncols()));
        if self.sparse.is_some() || (self.rows, self.columns, self.pattern) != (view.nrows(), columns, source.pattern) {
            self.set_zeros(view.nrows(), columns)?;
            self.pattern = source.pattern;
        }
        self.data[given * self.rows..].fill(0.0);
        if let Some(view) = view.try_as_col_major() {
            for j in 0..given {
                let rows = source.rows_of(j);
                self.column_mut(j)[rows.clone()].copy_from_slice(&view.col(j).as_slice()[rows]);
            }
            return Ok(());
        }
        for first in (0..self.rows).step_by(BAND) {
            for j in 0..given {
                let column = self.column_mut(j);
                (first..source.rows_of(j).end.min(first + BAND)).for_each(|i| column[i] = view[(i, j)]);
            }
        }
        Ok(())
    }

    /// False if that is not known.
    pub fn is_diagonal(&self) -> bool {
        self.pattern == Pattern::Diagonal
    }

    pub fn column(&self, j: usize) -> &[Real] {
        &self.data[j * self.rows..][..self.rows]
    }

    pub fn column_mut(&mut self, j: usize) -> &mut [Real] {
        &mut self.data[j * self.rows..][..self.rows]
    }

    pub fn all_columns(&self) -> impl Iterator<Item = &[Real]> + Clone {
        (0..self.columns).map(|j| self.column(j))
    }

    pub fn view(&self) -> MatRef<'_, Real> {
        MatRef::from_column_major_slice(&self.data, self.rows, self.columns)
    }
}
