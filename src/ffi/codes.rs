//! The integers that stand for enums in C and Fortran. These comments become those of lssol.h.

use crate::answer::State;
use crate::api::{ErrorKind, Status};
use crate::problem::ProblemType;
use crate::real::Integer;
use std::ffi::c_int;

/// What a call that succeeds returns.
pub const LSSOL_OK: c_int = 0;

/// lssol_solve: x is the only minimizer, or a feasible point if there is no objective.
pub const LSSOL_OPTIMAL: c_int = 0;
/// x is a minimizer, and there may be others.
pub const LSSOL_WEAK_MINIMUM: c_int = 1;
/// The objective falls without end.
pub const LSSOL_UNBOUNDED: c_int = 2;
/// There is no feasible point. x has the least sum of violations.
pub const LSSOL_INFEASIBLE: c_int = 3;
/// An iteration limit was reached, at a point that is feasible or is not.
pub const LSSOL_ITERATION_LIMIT_FEASIBLE: c_int = 4;
pub const LSSOL_ITERATION_LIMIT_INFEASIBLE: c_int = 5;
/// The time limit was reached.
pub const LSSOL_TIME_LIMIT_FEASIBLE: c_int = 6;
pub const LSSOL_TIME_LIMIT_INFEASIBLE: c_int = 7;
/// The callback asked to stop.
pub const LSSOL_STOPPED_FEASIBLE: c_int = 8;
pub const LSSOL_STOPPED_INFEASIBLE: c_int = 9;
/// Cycling or rounding error prevents progress.
pub const LSSOL_STALLED_FEASIBLE: c_int = 10;
pub const LSSOL_STALLED_INFEASIBLE: c_int = 11;

/// Errors are negative, and lssol_message tells more. This one: the handle is null.
pub const LSSOL_ERROR_NULL_SOLVER: c_int = -1;
/// The matrix, the observations, the linear term, or some other argument is null but needed.
pub const LSSOL_ERROR_NULL_MATRIX: c_int = -2;
pub const LSSOL_ERROR_NULL_OBSERVATIONS: c_int = -3;
pub const LSSOL_ERROR_NULL_LINEAR_TERM: c_int = -4;
pub const LSSOL_ERROR_NULL_ARGUMENT: c_int = -5;
/// A problem type, a layout or a base is none of those defined.
pub const LSSOL_ERROR_CODE: c_int = -6;
/// A size is impossible.
pub const LSSOL_ERROR_SIZE: c_int = -7;
/// A stride is shorter than a row or column.
pub const LSSOL_ERROR_STRIDE: c_int = -8;
/// A datum is NaN, or infinite where it is not a bound.
pub const LSSOL_ERROR_NOT_FINITE: c_int = -9;
/// The bounds on a variable, or on a general constraint, are inconsistent.
pub const LSSOL_ERROR_VARIABLE_BOUNDS: c_int = -10;
pub const LSSOL_ERROR_CONSTRAINT_BOUNDS: c_int = -11;
/// The order of the columns is not a permutation.
pub const LSSOL_ERROR_ORDER: c_int = -12;
/// A state is none of those defined.
pub const LSSOL_ERROR_STATE: c_int = -13;
/// The Hessian is not positive semi-definite.
pub const LSSOL_ERROR_INDEFINITE: c_int = -14;
/// An option cannot be understood, or its value is out of range.
pub const LSSOL_ERROR_OPTION: c_int = -15;
pub const LSSOL_ERROR_OPTION_RANGE: c_int = -16;
/// Warm Start is set, and there are no states to start from.
pub const LSSOL_ERROR_NO_WARM_START: c_int = -17;
/// No objective is set yet, or nothing has been solved since the last change.
pub const LSSOL_ERROR_NO_PROBLEM: c_int = -18;
pub const LSSOL_ERROR_NO_SOLUTION: c_int = -19;
/// The call does not apply to this problem, or to this answer.
pub const LSSOL_ERROR_NOT_APPLICABLE: c_int = -20;
/// A file cannot be opened, or written. Each line is written at once, so closing cannot fail.
pub const LSSOL_ERROR_OPEN_FILE: c_int = -21;
pub const LSSOL_ERROR_WRITE: c_int = -22;
/// There is not enough memory.
pub const LSSOL_ERROR_OUT_OF_MEMORY: c_int = -23;
/// A fault of the library.
pub const LSSOL_ERROR_INTERNAL: c_int = -24;
/// An index of a sparse matrix is out of range, or its pointers do not rise from the first entry to the end.
pub const LSSOL_ERROR_INDEX: c_int = -25;
pub const LSSOL_ERROR_POINTER: c_int = -26;
/// A weight or sigma is negative, or not finite.
pub const LSSOL_ERROR_WEIGHT: c_int = -27;
/// An array is not the state of an accumulator.
pub const LSSOL_ERROR_ACCUMULATOR: c_int = -28;
/// A file is not a saved problem that this version can read.
pub const LSSOL_ERROR_PROBLEM_FILE: c_int = -29;

/// The problem types. FP: no objective. LP: c'x.
pub const LSSOL_FP: c_int = 0;
pub const LSSOL_LP: c_int = 1;
/// x'Ax / 2, without and with c'x.
pub const LSSOL_QP1: c_int = 2;
pub const LSSOL_QP2: c_int = 3;
/// |Ax|^2 / 2 for an upper-trapezoidal A, without and with c'x.
pub const LSSOL_QP3: c_int = 4;
pub const LSSOL_QP4: c_int = 5;
/// |b - Ax|^2 / 2, without and with c'x.
pub const LSSOL_LS1: c_int = 6;
pub const LSSOL_LS2: c_int = 7;
/// The same for an upper-trapezoidal A.
pub const LSSOL_LS3: c_int = 8;
pub const LSSOL_LS4: c_int = 9;

/// How a matrix is stored.
pub const LSSOL_ROW_MAJOR: c_int = 0;
pub const LSSOL_COLUMN_MAJOR: c_int = 1;
/// The formats that only lssol_set_sparse_objective takes.
pub const LSSOL_COORDINATE: c_int = 2;
pub const LSSOL_SPARSE_BY_ROWS: c_int = 3;
pub const LSSOL_SPARSE_BY_COLUMNS: c_int = 4;

/// The states of a constraint, as in ISTATE: violated on either side, free, in the working set
/// at either bound or as an equality, and temporarily fixed.
pub const LSSOL_BELOW: c_int = -2;
pub const LSSOL_ABOVE: c_int = -1;
pub const LSSOL_INACTIVE: c_int = 0;
pub const LSSOL_AT_LOWER: c_int = 1;
pub const LSSOL_AT_UPPER: c_int = 2;
pub const LSSOL_EQUAL: c_int = 3;
pub const LSSOL_TEMPORARY: c_int = 4;
/// Only in lssol_progress: what was deleted is an artificial constraint.
pub const LSSOL_ARTIFICIAL: c_int = 5;

#[inline]
pub fn state_code(state: State) -> Integer {
    let code = match state {
        State::Below => LSSOL_BELOW,
        State::Above => LSSOL_ABOVE,
        State::Inactive => LSSOL_INACTIVE,
        State::AtLower => LSSOL_AT_LOWER,
        State::AtUpper => LSSOL_AT_UPPER,
        State::Equal => LSSOL_EQUAL,
        State::Temporary => LSSOL_TEMPORARY,
    };
    code as Integer
}

pub fn state_of(code: Integer) -> Option<State> {
    use State::*;
    [Inactive, AtLower, AtUpper, Equal, Below, Above, Temporary].into_iter().find(|&state| state_code(state) == code)
}

pub fn problem_type_of(code: c_int) -> Option<ProblemType> {
    Some(match code {
        LSSOL_FP => ProblemType::Fp,
        LSSOL_LP => ProblemType::Lp,
        LSSOL_QP1 => ProblemType::Qp1,
        LSSOL_QP2 => ProblemType::Qp2,
        LSSOL_QP3 => ProblemType::Qp3,
        LSSOL_QP4 => ProblemType::Qp4,
        LSSOL_LS1 => ProblemType::Ls1,
        LSSOL_LS2 => ProblemType::Ls2,
        LSSOL_LS3 => ProblemType::Ls3,
        LSSOL_LS4 => ProblemType::Ls4,
        _ => return None,
    })
}

pub fn status_code(status: Status) -> c_int {
    match status {
        Status::Optimal => LSSOL_OPTIMAL,
        Status::WeakMinimum => LSSOL_WEAK_MINIMUM,
        Status::Unbounded => LSSOL_UNBOUNDED,
        Status::Infeasible => LSSOL_INFEASIBLE,
        Status::IterationLimit { feasible: true } => LSSOL_ITERATION_LIMIT_FEASIBLE,
        Status::IterationLimit { feasible: false } => LSSOL_ITERATION_LIMIT_INFEASIBLE,
        Status::TimeLimit { feasible: true } => LSSOL_TIME_LIMIT_FEASIBLE,
        Status::TimeLimit { feasible: false } => LSSOL_TIME_LIMIT_INFEASIBLE,
        Status::Stopped { feasible: true } => LSSOL_STOPPED_FEASIBLE,
        Status::Stopped { feasible: false } => LSSOL_STOPPED_INFEASIBLE,
        Status::Stalled { feasible: true } => LSSOL_STALLED_FEASIBLE,
        Status::Stalled { feasible: false } => LSSOL_STALLED_INFEASIBLE,
    }
}

pub fn error_code(kind: ErrorKind) -> c_int {
    match kind {
        ErrorKind::Size => LSSOL_ERROR_SIZE,
        ErrorKind::Stride => LSSOL_ERROR_STRIDE,
        ErrorKind::NotFinite => LSSOL_ERROR_NOT_FINITE,
        ErrorKind::VariableBounds => LSSOL_ERROR_VARIABLE_BOUNDS,
        ErrorKind::ConstraintBounds => LSSOL_ERROR_CONSTRAINT_BOUNDS,
        ErrorKind::Order => LSSOL_ERROR_ORDER,
        ErrorKind::Index => LSSOL_ERROR_INDEX,
        ErrorKind::Pointer => LSSOL_ERROR_POINTER,
        ErrorKind::Weight => LSSOL_ERROR_WEIGHT,
        ErrorKind::Accumulator => LSSOL_ERROR_ACCUMULATOR,
        ErrorKind::Indefinite => LSSOL_ERROR_INDEFINITE,
        ErrorKind::Option => LSSOL_ERROR_OPTION,
        ErrorKind::OptionRange => LSSOL_ERROR_OPTION_RANGE,
        ErrorKind::NoWarmStart => LSSOL_ERROR_NO_WARM_START,
        ErrorKind::NotApplicable => LSSOL_ERROR_NOT_APPLICABLE,
        ErrorKind::OpenFile => LSSOL_ERROR_OPEN_FILE,
        ErrorKind::ProblemFile => LSSOL_ERROR_PROBLEM_FILE,
        ErrorKind::Write => LSSOL_ERROR_WRITE,
        ErrorKind::OutOfMemory => LSSOL_ERROR_OUT_OF_MEMORY,
    }
}
