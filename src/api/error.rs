//! Why a call was refused.

use crate::problem::{Array, Invalid};
use crate::report::{Names, describe};
use std::collections::TryReserveError;
use std::fmt;

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A size is impossible, or the lengths of two arrays disagree.
    Size,
    /// A stride is shorter than a row or column.
    Stride,
    /// A datum is NaN, or infinite where it is not a bound.
    NotFinite,
    /// A variable's lower bound is above its upper, or both are the same infinity.
    VariableBounds,
    /// The same, for a general constraint.
    ConstraintBounds,
    /// The order of the columns is not a permutation.
    Order,
    /// An index of a sparse matrix is out of range.
    Index,
    /// The pointers of a sparse matrix do not rise from its first entry to its end.
    Pointer,
    /// A weight or `sigma` is negative, or not finite.
    Weight,
    /// An array is not the state of an accumulator.
    Accumulator,
    /// The Hessian is not positive semi-definite.
    Indefinite,
    /// An option string or file cannot be understood.
    Option,
    /// An option's value is out of range.
    OptionRange,
    /// A warm start is asked for, and there are no states to start from.
    NoWarmStart,
    /// The call does not apply to this problem, or to this answer.
    NotApplicable,
    /// A file cannot be opened.
    OpenFile,
    /// The printout, or a file, could not be written.
    Write,
    /// There is not enough memory.
    OutOfMemory,
    /// A file is not a saved problem that this version can read.
    ProblemFile,
}

/// A call that was refused. It displays as a sentence that names the array, the index and the value.
///
/// ```
/// use lssol::{ErrorKind, Objective, Solver};
///
/// let error = Solver::new(Objective::linear(&[1.0, 2.0]))?.set_bounds(&[0.0, 3.0], &[1.0, 1.0]).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::VariableBounds);
/// assert!(error.to_string().contains("lower[1] = 3.000000 is above upper[1] = 1.000000"));
/// # Ok::<(), lssol::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// Returns an [`Error`] of a kind, with a formatted message.
macro_rules! fail {
    ($kind:ident, $($format:tt)*) => {
        return Err($crate::api::Error::new($crate::api::ErrorKind::$kind, format!($($format)*)).into())
    };
}
pub(crate) use fail;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: String) -> Self {
        Self { kind, message }
    }

    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Words an invalid datum, with indices from `base`.
    pub(crate) fn invalid(invalid: Invalid, base: usize) -> Self {
        let kind = match invalid {
            Invalid::NotFinite { .. } => ErrorKind::NotFinite,
            Invalid::CrossedBounds { .. } | Invalid::EqualityAtInfinity { .. } | Invalid::BoundAtInfinity { .. } => {
                ErrorKind::VariableBounds
            }
            Invalid::NotAPermutation { .. } => ErrorKind::Order,
            Invalid::Indefinite { .. } => ErrorKind::Indefinite,
            Invalid::OutOfMemory | Invalid::FactorTooLarge { .. } => ErrorKind::OutOfMemory,
        };
        let array = |array| match array {
            Array::Matrix => "a",
            Array::Observations => "b",
            Array::Linear => "c",
            Array::General => "constraints",
            Array::Lower => "lower",
            Array::Upper => "upper",
            Array::Start => "x",
        };
        let brackets = if base == 0 { ['[', ']'] } else { ['(', ')'] };
        Self::new(kind, describe(invalid, &Names { array, order: "order", brackets, first_index: base }))
    }

    /// The same error, for bounds that are those of the general constraints.
    pub(crate) fn of_constraints(self) -> Self {
        let kind = if self.kind == ErrorKind::VariableBounds { ErrorKind::ConstraintBounds } else { self.kind };
        Self::new(kind, format!("General constraints: {}", self.message))
    }
}

impl From<TryReserveError> for Error {
    fn from(_: TryReserveError) -> Self {
        Self::invalid(Invalid::OutOfMemory, 0)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Fails unless the array `name` has the length `expected`.
pub fn check_length(name: &str, length: usize, expected: usize) -> Result<(), Error> {
    if length != expected {
        fail!(Size, "The length of {name} is {length}, but it must be {expected}.");
    }
    Ok(())
}

/// A vector of `length` copies of `value`, or an error where allocating it would abort.
pub fn filled<T: Clone>(length: usize, value: T) -> Result<Vec<T>, Error> {
    let mut vector = Vec::new();
    crate::linalg::scratch::regrow(&mut vector, length, value)?;
    Ok(vector)
}

/// Lets `vector` grow to `length` with no further allocation. Its contents stay.
pub fn make_room<T>(vector: &mut Vec<T>, length: usize) -> Result<(), Error> {
    Ok(vector.try_reserve_exact(length.saturating_sub(vector.len()))?)
}

/// Makes `vector` a copy of `values`, in the room it has if that is enough.
pub fn assign<T: Clone>(vector: &mut Vec<T>, values: &[T]) -> Result<(), Error> {
    make_room(vector, values.len())?;
    values.clone_into(vector);
    Ok(())
}
