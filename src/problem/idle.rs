//! A dense problem without its idle variables, which are those that neither the objective nor any row has.
//!
//! One such variable makes the Hessian singular, and would cost the others the methods for a strictly convex objective.

use super::{MatrixForm, Problem, Shape, Stored};
use crate::linalg::scratch::{refill, reserve};
use crate::linalg::vector::is_zero;
use crate::real::Real;
use faer::MatRef;
use std::collections::TryReserveError;
use std::iter::zip;

/// So many entries are tested for zeros at once.
const RUN: usize = 32;

#[derive(Default)]
pub struct Variables {
    /// The variables that are kept, in their order, and then the idle ones.
    order: Vec<usize>,
    idle: usize,
    matrix_rows: usize,
    /// A fit is read where it lies, but a Hessian loses rows too, and is copied.
    hessian: Vec<Real>,
    linear: Vec<Real>,
}

impl Variables {
    pub fn reserve(&mut self, shape: Shape) -> Result<(), TryReserveError> {
        reserve(&mut self.order, shape.variables)?;
        reserve(&mut self.linear, shape.variables)?;
        reserve(&mut self.hessian, if is_hessian(shape) { shape.matrix_rows * shape.variables } else { 0 })
    }

    /// Finds the idle variables, and copies the others' part of a Hessian. False if there are none, or no others.
    #[inline]
    pub fn find(&mut self, problem: &Problem) -> Result<bool, TryReserveError> {
        let (n, form) = (problem.shape.variables, problem.shape.kind.matrix_form());
        self.idle = 0;
        if !matches!(form, MatrixForm::Hessian | MatrixForm::Rectangular) {
            return Ok(false);
        }
        let Some(first) = (0..n).position(|j| is_idle(problem, j)) else { return Ok(false) };
        refill(&mut self.order, n, 0)?;
        let (mut kept, mut end) = (0, n);
        for j in 0..n {
            let is_kept = j < first || !is_idle(problem, j);
            end -= usize::from(!is_kept);
            self.order[if is_kept { kept } else { end }] = j;
            kept += usize::from(is_kept);
        }
        let (kept, m) = (&self.order[..kept], problem.shape.matrix_rows);
        self.matrix_rows = if is_hessian(problem.shape) { kept.partition_point(|&j| j < m) } else { m };
        if self.matrix_rows == 0 || kept.is_empty() {
            return Ok(false);
        }
        if is_hessian(problem.shape) {
            refill(&mut self.hessian, self.matrix_rows * kept.len(), 0.0)?;
            for (k, copy) in self.hessian.chunks_mut(self.matrix_rows).take(self.matrix_rows).enumerate() {
                let column = problem.matrix_column(kept[k]);
                zip(copy, &kept[..=k]).for_each(|(entry, &i)| *entry = column[i]);
            }
        }
        self.idle = n - kept.len();
        Ok(true)
    }

    /// Copies the linear term. False if an idle variable now has a cost.
    pub fn take_costs(&mut self, problem: &Problem) -> Result<bool, TryReserveError> {
        let (kept, idle) = (self.order.len() - self.idle, self.idle > 0 && !problem.linear.is_empty());
        refill(&mut self.linear, if idle { kept } else { 0 }, 0.0)?;
        zip(&mut self.linear, &self.order).for_each(|(cost, &j)| *cost = problem.linear[j]);
        Ok(!idle || self.idle().iter().all(|&j| problem.linear[j] == 0.0))
    }

    pub fn idle(&self) -> &[usize] {
        &self.order[self.order.len() - self.idle..]
    }

    /// The stated variable that has become variable `k`. The idle ones follow the others.
    #[inline]
    pub fn stated(&self, k: usize) -> usize {
        if self.idle == 0 { k } else { self.order[k] }
    }

    /// The `stated` problem with the objective of the variables that are kept.
    pub fn objective<'p>(&'p self, stated: &Problem<'p>) -> Problem<'p> {
        if self.idle == 0 {
            return *stated;
        }
        let shape = Shape { variables: self.order.len() - self.idle, matrix_rows: self.matrix_rows, ..stated.shape };
        let (matrix, columns) = match is_hessian(shape) {
            true => (
                Stored::Dense(MatRef::from_column_major_slice(&self.hessian, shape.matrix_rows, shape.variables)),
                &[][..],
            ),
            false => (stated.matrix, &self.order[..shape.variables]),
        };
        let is_known_diagonal = stated.is_known_diagonal && is_hessian(shape);
        Problem { shape, matrix, columns, linear: &self.linear, is_known_diagonal, ..*stated }
    }
}

fn is_hessian(shape: Shape) -> bool {
    shape.kind.matrix_form() == MatrixForm::Hessian
}

#[inline]
fn is_idle(problem: &Problem, j: usize) -> bool {
    let is_empty = |column: &[Real]| column.chunks(RUN).all(is_zero);
    let row = || (j..problem.shape.matrix_rows).map(|k| problem.matrix.dense()[(j, k)]);
    problem.linear.get(j).is_none_or(|&cost| cost == 0.0)
        && problem.diagonal_entry(j) == 0.0
        && is_empty(problem.general_column(j))
        && is_empty(problem.matrix_column(j))
        && (!is_hessian(problem.shape) || row().all(|entry| entry == 0.0))
}
