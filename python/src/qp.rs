//! The usual call of `solve_qp`, with no Python on the way. It returns None for `_qp.py` to deal with arguments that need
//! converting or are wrong, and with small numbers, for which `_rows.py` scales the rows or tightens the tolerance.

use crate::arrays::{Reals, Table, Vector};
use crate::kept::{Kept, Shape, plain};
use lssol::{Matrix, Objective, Solution};
use numpy::{PyArray1, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;
use std::iter::zip;

/// Two entries across the diagonal may differ by this share of their size, which is rounding error.
const ASYMMETRY: f64 = 1e-10;

/// As in `_rows.py`.
const FEASIBILITY_TOLERANCE: f64 = 1.0 / (1_u64 << 26) as f64;
const DUST: f64 = 1.0 / (1_u64 << 44) as f64;

/// The general constraints, by rows.
#[derive(Default)]
struct Rows {
    entries: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Rows {
    /// Appends the rows, each scaled by the power of two that brings its largest entry up to a half.
    fn append(&mut self, matrix: &Bound<PyAny>, sides: &Bound<PyAny>, are_equal: bool, n: usize) -> Option<()> {
        if matrix.is_none() && sides.is_none() {
            return Some(());
        }
        let (matrix, sides): (Table, Vector) = (plain(matrix)?, plain(sides)?);
        (matrix.shape() == [sides.len(), n]).then_some(())?;
        for (row, &side) in zip(matrix.as_array().rows(), sides.as_slice().ok()?) {
            let (largest, mut scale) = (row.iter().fold(0.0, |most, entry| entry.abs().max(most)), 1.0);
            while largest > DUST && largest * scale < 0.5 {
                scale *= 2.0;
            }
            self.entries.extend(row.iter().map(|entry| entry * scale));
            self.lower.push(if are_equal { side * scale } else { f64::NEG_INFINITY });
            self.upper.push(side * scale);
        }
        Some(())
    }
}

/// The mean of `P` and its transpose, by columns, of which only the upper triangle is set.
fn hessian(p: &Table, n: usize) -> Option<Vec<f64>> {
    (p.shape() == [n, n]).then_some(())?;
    let (p, mut mean) = (p.as_slice().ok()?, vec![0.0; n * n]);
    for (i, j) in (0..n).flat_map(|j| (0..=j).map(move |i| (i, j))) {
        let (a, b) = (p[i * n + j], p[j * n + i]);
        ((a - b).abs() <= ASYMMETRY * a.abs().min(b.abs())).then_some(())?;
        mean[j * n + i] = if a == b { a } else { a / 2.0 + b / 2.0 };
    }
    Some(mean)
}

fn side(bounds: &Bound<PyAny>, absent: f64, n: usize) -> Option<Vec<f64>> {
    if bounds.is_none() { Some(vec![absent; n]) } else { plain::<numpy::Ix1>(bounds)?.to_vec().ok() }
}

/// Whether the violation at a minimum is large beside the numbers of a problem in tiny units.
fn needs_finer_tolerance(solution: Solution, sides: [&[f64]; 4]) -> bool {
    let numbers = sides.into_iter().flatten().chain(solution.x()).filter(|number| number.is_finite());
    let size = numbers.fold(0.0, |most, number| number.abs().max(most));
    !solution.constraint_values().is_empty() && size < 1.0 && solution.residuals().primal > FEASIBILITY_TOLERANCE * size
}

/// A tuple that holds `x`, or None in its place if there is no minimum.
#[pyfunction]
pub fn plain_qp<'py>(py: Python<'py>, arguments: [Bound<'py, PyAny>; 8]) -> PyResult<Option<(Option<Reals<'py>>,)>> {
    let [p, q, g, h, a, b, lb, ub] = &arguments;
    let load = || {
        let (q, mut rows): (Vector, _) = (plain(q)?, Rows::default());
        let (n, hessian) = (q.len(), hessian(&plain(p)?, q.len())?);
        rows.append(g, h, false, n)?;
        rows.append(a, b, true, n)?;
        let (lower, upper, m) = (side(lb, f64::NEG_INFINITY, n)?, side(ub, f64::INFINITY, n)?, rows.upper.len());
        let objective = Objective::quadratic(Matrix::by_columns(n, n, &hessian)).plus_linear(q.as_slice().ok()?);
        let mut kept = Kept::with(objective, Shape::Qp { rows: m, variables: n }).ok()?;
        kept.solver.set_constraints(Matrix::by_rows(m, n, &rows.entries), &rows.lower, &rows.upper).ok()?;
        Some((kept, lower, upper, rows))
    };
    let Some((kept, lower, upper, rows)) = load() else { return Ok(None) };
    kept.solve(py, [&lower, &upper], |solution| match solution.status().is_solved() {
        true if needs_finer_tolerance(solution, [&lower, &upper, &rows.lower, &rows.upper]) => None,
        is_solved => Some((is_solved.then(|| PyArray1::from_slice(py, solution.x())),)),
    })
}
