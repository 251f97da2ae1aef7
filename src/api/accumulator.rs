//! Least squares with more rows than memory holds.

use super::error::{Error, check_length, fail, filled};
use super::matrix::Matrix;
use super::model::check_weights;
use super::objective::Objective;
use crate::linalg::growing_qr::{self, Refusal};
use crate::linalg::scratch::copied;
use crate::linalg::vector::max_abs;
use crate::problem::Array;
use crate::real::Real;
use faer::MatRef;

/// The format of the state, in its first element. A new layout needs a new number.
const FORMAT: Real = 1.0;

/// The elements before the factor: the format, the number of variables, the number of rows.
pub const HEADER: usize = 3;

/// Reduces any number of observations to a triangle, block by block, in O(n²) memory.
/// The result is a problem with the same solution and the same objective as all the rows have.
///
/// ```
/// use lssol::{Accumulator, Matrix, Solver};
///
/// let (mut here, mut elsewhere) = (Accumulator::new(2)?, Accumulator::new(2)?);
/// here.add(Matrix::by_rows(2, 2, &[1.0, 0.0, 1.0, 1.0]), &[0.0, 1.0], None)?;
/// elsewhere.add(Matrix::by_rows(1, 2, &[1.0, 2.0]), &[5.0], None)?;
/// here.merge(&elsewhere)?;
/// assert!((Solver::new(here.objective())?.solve()?.objective() - 0.75).abs() < 1e-5);
/// # Ok::<(), lssol::Error>(())
/// ```
///
/// # The state
///
/// The state is a plain array of `3 + (n + 1)²` reals, which may be stored or sent:
///
/// | element | holds |
/// |---|---|
/// | 0 | the format, 1 |
/// | 1 | `n` |
/// | 2 | the number of rows so far |
/// | 3 on | by columns, the square upper-triangular `R` with `R'R = [A b]'W[A b]` |
#[derive(Clone, Debug, PartialEq)]
pub struct Accumulator {
    state: Vec<Real>,
}

/// The length of a state, if there can be one for so many variables.
pub fn state_length(variables: usize) -> Result<usize, Error> {
    let length = variables.checked_add(1).and_then(|side| side.checked_mul(side)?.checked_add(HEADER));
    match length.filter(|&length| variables > 0 && length <= isize::MAX as usize / size_of::<Real>()) {
        Some(length) => Ok(length),
        None => fail!(Size, "An accumulator cannot have {variables} variables."),
    }
}

/// The number of variables that the header of a state gives.
pub fn variables_of(header: &[Real]) -> Result<usize, Error> {
    match *header {
        [FORMAT, n, rows, ..] if n >= 1.0 && n as usize as Real == n && rows >= 0.0 => Ok(n as usize),
        _ => fail!(
            Accumulator,
            "The array is not an accumulator's state of format {FORMAT}: it begins {:?}.",
            &header[..header.len().min(HEADER)]
        ),
    }
}

/// Checks a whole state, and returns its factor.
fn factor_of(state: &[Real]) -> Result<MatRef<'_, Real>, Error> {
    let n = variables_of(state)?;
    check_length("the accumulator's state", state.len(), state_length(n)?)?;
    if !max_abs(state).is_finite() {
        fail!(Accumulator, "The accumulator's state holds a number that is not finite.");
    }
    Ok(MatRef::from_column_major_slice(&state[HEADER..], n + 1, n + 1))
}

/// Fails unless `state` is a whole state: of the known format, of the length for its `n`, and finite.
pub fn check(state: &[Real]) -> Result<(), Error> {
    factor_of(state).map(drop)
}

pub fn initialize(state: &mut [Real], variables: usize) {
    state.fill(0.0);
    state[..2].copy_from_slice(&[FORMAT, variables as Real]);
}

/// The LS3 objective of a state. Its last row is zero, with what cannot be fitted as its observation.
pub fn objective_of(state: &[Real]) -> Result<Objective<'_>, Error> {
    let side = factor_of(state)?.nrows();
    Ok(triangle(state, side))
}

fn triangle(state: &[Real], side: usize) -> Objective<'_> {
    let (a, b) = state[HEADER..].split_at(side * (side - 1));
    let objective = Objective::triangular_least_squares(Matrix::by_columns(side, side - 1, a), None, b);
    Objective { rows_behind: Some(state[2] as usize), ..objective }
}

/// [`Accumulator::add`] on a state. A message counts from `base`.
pub fn add_rows(
    state: &mut [Real],
    rows: Matrix,
    b: &[Real],
    weights: Option<&[Real]>,
    base: usize,
) -> Result<(), Error> {
    let (n, a) = (factor_of(state)?.ncols() - 1, rows.view("a")?);
    check_length("a row", a.ncols(), n)?;
    check_length("b", b.len(), a.nrows())?;
    Array::Observations.largest(b).map_err(|invalid| Error::invalid(invalid, base))?;
    weights.map_or(Ok(()), |weights| check_weights(weights, b.len(), base))?;
    let live = weights.map_or(b.len(), |weights| weights.iter().filter(|&&weight| weight > 0.0).count());
    absorb(state, a, b, weights, live as Real, base)
}

/// Reflects the rows `[a b]` into the factor of a checked state, and raises its count by `count`.
/// Nothing changes if one of them, or the result, is not finite.
fn absorb(
    state: &mut [Real],
    a: MatRef<Real>,
    b: &[Real],
    weights: Option<&[Real]>,
    count: Real,
    base: usize,
) -> Result<(), Error> {
    let (header, factor) = state.split_at_mut(HEADER);
    let outcome = if (header[2] + count).is_finite() {
        growing_qr::add_rows(factor, a, b, weights)
    } else {
        Err(Refusal::Overflow)
    };
    match outcome {
        Ok(()) => header[2] += count,
        Err(Refusal::OutOfMemory(error)) => return Err(error.into()),
        Err(Refusal::NotFinite { row, column, value }) => fail!(
            NotFinite,
            "The entry in row {} and column {} is {value}, which is not a finite number.",
            row + base,
            column + base
        ),
        Err(Refusal::Overflow) => {
            fail!(NotFinite, "The rows are so large, with their weights, that the accumulator would overflow.")
        }
    }
    Ok(())
}

impl Accumulator {
    /// One with no rows yet.
    pub fn new(variables: usize) -> Result<Self, Error> {
        let mut state = filled(state_length(variables)?, 0.0)?;
        initialize(&mut state, variables);
        Ok(Self { state })
    }

    /// One that goes on from a [`state`](Self::state). One that is cut short or damaged is refused.
    pub fn from_state(state: &[Real]) -> Result<Self, Error> {
        check(state)?;
        Ok(Self { state: copied(state)? })
    }

    /// The state, in the layout above.
    pub fn state(&self) -> &[Real] {
        &self.state
    }

    /// Takes in a block of rows with their observations, and their weights if they have any.
    /// A block of a few hundred rows or more is the most efficient.
    pub fn add<'a>(&mut self, rows: impl Into<Matrix<'a>>, b: &[Real], weights: Option<&[Real]>) -> Result<(), Error> {
        add_rows(&mut self.state, rows.into(), b, weights, 0)
    }

    /// Takes in all the rows that `other` has.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        Self::merge_states(&mut self.state, &other.state)
    }

    /// The same on two bare states. It is associative and commutative up to rounding, so it is a
    /// reduction for MPI.
    pub fn merge_states(into: &mut [Real], from: &[Real]) -> Result<(), Error> {
        let (n, other) = (factor_of(into)?.ncols() - 1, factor_of(from)?);
        if other.ncols() != n + 1 {
            fail!(Size, "The accumulators have {n} and {} variables.", other.ncols() - 1);
        }
        absorb(into, other.get(.., ..n), &from[from.len() - (n + 1)..], None, from[2], 0)
    }

    /// The sum of squares of all the rows, as an objective of type LS3; with
    /// [`plus_linear`](Objective::plus_linear), LS4.
    pub fn objective(&self) -> Objective<'_> {
        triangle(&self.state, self.state[1] as usize + 1)
    }
}
