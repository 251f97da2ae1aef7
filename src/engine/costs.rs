//! Whether the dense methods or the sparse one are the faster for a problem, by a count of operations.
//!
//! The counts are in units of about a nanosecond. Their coefficients were fitted to the times of the benchmark's families
//! and of public test problems, which they predict to within a factor of three or so.

use crate::linalg::vector::is_zero;
use crate::problem::{MatrixForm, Problem, ProblemType, Stored};
use std::iter::zip;

/// All iterations of the sparse method together, for each unknown and each entry of `H` and `C`; for each entry of a fit;
/// and for each multiplication of one factorization.
const PER_ENTRY: f64 = 600.0;
const PER_ENTRY_OF_A_FIT: f64 = 200.0;
const PER_MULTIPLICATION: f64 = 5.0;

/// A dense factor of the objective, for each of its `n^2 (m + n)` operations.
const FACTORING: f64 = 0.02;

/// The dense iterations, for each of the `n` times `nclin` entries of `C` and each row that may enter the working set: with
/// a diagonal, definite Hessian or an LP's inequality; with an LP's equality; and with any other Hessian.
const CHEAP_STEP: f64 = 0.1;
const EQUALITY_STEP: f64 = 0.3;
const GENERAL_STEP: f64 = 0.7;

/// An LP's answer must then be moved to a vertex, which multiplies the time by about this.
const TO_A_VERTEX: f64 = 2.5;

/// The tableau skips the rows that have a zero in its pivot column. It does this share of its work if all columns of `C` are
/// short, and all of it if one is full.
const LEAST_FILL: f64 = 0.25;

/// A matrix of which more than one entry in so many is not zero gains nothing from sparse storage.
const ENTRIES_PER_NONZERO: f64 = 5.0;

/// What the dense methods would take.
pub fn dense(problem: &Problem, is_diagonal: bool) -> f64 {
    let (shape, [n, m]) = (problem.shape, [problem.shape.variables, problem.shape.rows].map(|size| size as f64));
    let steps = if shape.matrix_rows == 0 {
        let equalities = zip(problem.lower, problem.upper).skip(shape.variables).filter(|(l, u)| l == u).count();
        CHEAP_STEP * m.min(n) + (EQUALITY_STEP - CHEAP_STEP) * (equalities as f64).min(n)
    } else {
        m.min(n) * if is_diagonal { CHEAP_STEP } else { GENERAL_STEP }
    };
    let rank = if is_diagonal { 0.0 } else { shape.greatest_rank() as f64 };
    n * m * steps + FACTORING * n * rank * (shape.matrix_rows as f64 + n)
}

/// What the sparse method would take, short of the fill of its factor. None as soon as that is seen to exceed `most`, or
/// the matrices not to be mostly zeros.
pub fn sparse(problem: &Problem, most: f64) -> Option<f64> {
    let shape = problem.shape;
    let (mut cost, mut entries, mut longest) = (PER_ENTRY * shape.constraints() as f64, 0, 0);
    let per_entry_of_a = if shape.kind.matrix_form() == MatrixForm::Hessian { PER_ENTRY } else { PER_ENTRY_OF_A_FIT };
    let room = shape.variables as f64 * (shape.rows + shape.matrix_rows) as f64 / ENTRIES_PER_NONZERO;
    for j in 0..shape.variables {
        if cost > most || entries as f64 > room {
            return None;
        }
        let of_c = count(problem.general, j, || problem.general_column(j));
        let of_a = if problem.is_known_diagonal { 1 } else { count(problem.matrix, j, || problem.matrix_column(j)) };
        cost += PER_ENTRY * of_c as f64 + per_entry_of_a * of_a as f64;
        entries += of_c + of_a;
        longest = longest.max(of_c);
    }
    if shape.kind == ProblemType::Lp && !shape.is_sparse {
        cost *= TO_A_VERTEX / LEAST_FILL.max(longest as f64 / shape.rows as f64);
    }
    (cost <= most && entries as f64 <= room).then_some(cost)
}

/// The most multiplications that a sparse factorization may take, if `cost` is left for all of them.
pub fn most_multiplications(cost: f64) -> f64 {
    cost / PER_MULTIPLICATION
}

/// The nonzeros in column `j`.
fn count<'c>(matrix: Stored, j: usize, dense: impl FnOnce() -> &'c [crate::real::Real]) -> usize {
    match matrix {
        Stored::Sparse(matrix) => matrix.col_range(j).len(),
        Stored::Dense(_) => {
            let column = dense();
            vectorized!(|_v| if is_zero(column) {
                0
            } else {
                column.iter().map(|&entry| usize::from(entry != 0.0)).sum()
            })
        }
    }
}
