//! The objective and its gradient from the caller's own data, with a kernel for each way that `A` is stored.

use super::candidate::ProblemData;
use super::measure::{Measure, Precision, SmallResiduals, in_own_precision};
use super::tolerances::{BACKWARD_ERROR, DOUBLED_ROUNDING};
use crate::linalg::lanes::Lanes;
use crate::linalg::tracked::{COMPENSATED, Number, ROUNDED};
use crate::linalg::vector::dot_in;
use crate::objective::{Fidelity, PIECE};
use crate::problem::{MatrixForm, SparseRef, Stored};
use crate::real::Real;
use pulp::Simd;
use std::iter::zip;

/// Which function is measured.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Term {
    None,
    /// The one that an answer is judged by: the caller's, less any curvature that was dropped.
    Judged,
    /// The same without `c` and `b`, for a direction.
    Curvature,
    Callers,
}

impl Measure<'_> {
    pub fn objective(&mut self, data: ProblemData, term: Term) {
        let (shape, objective) = (data.problem.shape, data.objective);
        self.gradient.clear();
        self.own_scale.fill(0.0);
        self.square = 0.0;
        self.largest_residual = 0.0;
        self.row_sizes = [Real::INFINITY, 0.0];
        match data.problem.matrix {
            _ if shape.matrix_rows == 0 || term == Term::None => {}
            Stored::Sparse(a) if !shape.is_fit() => in_own_precision!(self.sparse_hessian(data, a)),
            Stored::Sparse(a) => in_own_precision!(self.sparse_fit(data, a, term)),
            _ if term != Term::Callers && objective.fidelity != Fidelity::Exact => {
                in_own_precision!(self.factor(data, term))
            }
            _ if objective.factor.is_diagonal() => in_own_precision!(self.diagonal(data, term)),
            _ if shape.kind.matrix_form() == MatrixForm::Hessian => in_own_precision!(self.hessian(data)),
            _ => in_own_precision!(self.fit(data, term)),
        }
        if matches!(term, Term::Judged | Term::Callers) {
            self.add_linear_term(objective.linear);
        }
    }

    fn add_linear_term(&mut self, linear: &[Real]) {
        vectorized!(|v| {
            self.linear_part = dot_in(v, linear, self.x.head);
            self.gradient.add(linear);
            zip(&mut *self.own_scale, linear).for_each(|(scale, c)| *scale += c.abs());
        })
    }

    /// `A'(Ax - b) + sigma x`.
    #[inline(always)]
    fn sparse_fit<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, data: ProblemData, a: SparseRef, term: Term) {
        let (problem, unit, units) = (data.problem, data.objective.unit, &*data.constraints.units);
        let (column, n) = (|j: usize| zip(a.row_idx_of_col(j), a.val_of_col(j)), a.ncols());
        self.operand.set_scaled(&self.x, &units[..n], unit);
        self.start_residuals(if term == Term::Curvature { &[] } else { problem.observations }, unit);
        for j in (0..n).filter(|&j| self.x.head[j] != 0.0) {
            for (i, &a) in column(j) {
                self.piece.set(i, self.piece.get(i).plus_product::<S, EXACT>(v, a, self.operand.get(j)));
            }
        }
        self.finish_residuals::<S, EXACT>(v, data, a.nrows(), term);
        if term == Term::Curvature && problem.sigma > 0.0 {
            self.largest_residual = 1.0;
        }
        for j in 0..n {
            let mut entry = Number::default().plus_product::<S, EXACT>(v, problem.sigma, self.operand.get(j));
            let mut scale = entry.size;
            self.square += entry.head * self.operand.head[j];
            for (i, &a) in column(j) {
                entry = entry.plus_product::<S, EXACT>(v, a, self.piece.get(i));
                scale += (a * self.piece.head[i]).abs();
            }
            self.gradient.set(j, entry.times(units[j] * unit));
            self.own_scale[j] = scale * (units[j] * unit);
        }
    }

    /// `Hx`, from both triangles.
    #[inline(always)]
    fn sparse_hessian<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, data: ProblemData, h: SparseRef) {
        let (unit, units) = (data.objective.unit, &data.constraints.units[..h.ncols()]);
        self.operand.set_scaled(&self.x, units, unit);
        for j in 0..h.ncols() {
            let column = zip(h.row_idx_of_col(j), h.val_of_col(j).iter().copied());
            let entry = self.operand.sparse_dot::<S, EXACT>(v, column).times(units[j] * unit);
            self.gradient.set(j, entry);
            self.own_scale[j] = entry.size;
            self.square += self.x.head[j] * entry.value();
        }
    }

    /// The gradient of a diagonal `A`, whose unit is 1.
    #[inline(always)]
    fn diagonal<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, data: ProblemData, term: Term) {
        let (problem, units, count) = (data.problem, &*data.constraints.units, data.problem.shape.greatest_rank());
        let observations = if term == Term::Curvature { &[] } else { problem.observations };
        let is_hessian = problem.shape.kind.matrix_form() == MatrixForm::Hessian;
        for k in 0..count {
            let j = problem.variable_of(k);
            let (x, b) = (self.x.get(j).times(units[j]), observations.get(k).copied().unwrap_or_default());
            let product = Number::given(-b).plus_product::<S, EXACT>(v, problem.diagonal_entry(k), x);
            if is_hessian {
                self.gradient.set(j, product.times(units[j]));
                self.own_scale[j] = self.gradient.size[j];
                self.square += x.head * product.head;
            } else {
                self.piece.set(k, product);
            }
        }
        if !is_hessian {
            self.finish_residuals::<S, EXACT>(v, data, count, term);
            for k in 0..count {
                let (j, a, r) = (problem.variable_of(k), problem.diagonal_entry(k), self.piece.get(k));
                self.gradient.set(j, Number::default().plus_product::<S, EXACT>(v, a, r).times(units[j]));
                self.own_scale[j] = (a * r.head).abs() * units[j];
            }
            let rest = observations.get(count..).unwrap_or_default();
            self.square += dot_in(v, rest, rest);
        }
    }

    /// `Hx`, from the upper triangle.
    #[inline(always)]
    fn hessian<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, data: ProblemData) {
        let (problem, unit, units) = (data.problem, data.objective.unit, &*data.constraints.units);
        let (order, matrix) = (problem.shape.matrix_rows, problem.matrix.dense());
        let upper = |j: usize| Stored::Dense(matrix).column_head(j, j + 1);
        if unit == 1.0 && !data.constraints.is_rescaled {
            self.gradient.set_symmetric_product::<S, EXACT>(v, order, upper, &self.x);
        } else {
            self.operand.set_scaled(&self.x, &units[..order], unit);
            self.piece.set_symmetric_product::<S, EXACT>(v, order, upper, &self.operand);
            self.gradient.set_scaled(&self.piece, &units[..order], unit);
        }
        self.own_scale.copy_from_slice(self.gradient.size);
        self.square = dot_in(v, self.x.head, self.gradient.head);
        if EXACT {
            self.square += dot_in(v, self.x.head, self.gradient.tail);
        }
    }

    /// `A'(Ax - b)`, a piece of the rows at a time.
    #[inline(always)]
    fn fit<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, data: ProblemData, term: Term) {
        let (problem, unit, units) = (data.problem, data.objective.unit, &*data.constraints.units);
        let (m, n) = (problem.shape.matrix_rows, problem.shape.variables);
        let observations = if term == Term::Curvature { &[] } else { problem.observations };
        self.operand.set_scaled(&self.x, &units[..n], unit);
        for first in (0..m).step_by(PIECE) {
            let end = m.min(first + PIECE);
            let column = |k: usize| {
                let whole = problem.matrix_column(k);
                &whole[first.min(whole.len())..end.min(whole.len())]
            };
            self.start_residuals(observations.get(first..end).unwrap_or_default(), unit);
            let weight = |k: usize| self.operand.get(problem.variable_of(k));
            self.piece.add_combination::<S, EXACT>(v, n, weight, column);
            self.finish_residuals::<S, EXACT>(v, data, end - first, term);
            self.piece.dots::<S, EXACT>(
                v,
                n,
                column,
                #[inline(always)]
                |k, product, scale| {
                    let j = problem.variable_of(k);
                    self.gradient.set(j, self.gradient.get(j).plus::<EXACT>(product.times(units[j] * unit)));
                    self.own_scale[j] += scale * units[j] * unit;
                },
            );
        }
    }

    /// `R'(Rx - d)`, for an objective that has had curvature dropped.
    #[inline(always)]
    fn factor<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, data: ProblemData, term: Term) {
        let (r, order) = (&data.objective.factor, &*data.objective.order);
        for (column, &j) in order.iter().enumerate() {
            self.operand.set(column, self.x.get(j));
        }
        let row = |i: usize| &r.rows[i][..r.width()];
        self.operand.dots::<S, EXACT>(v, r.height(), row, |i, product, _| {
            let rhs = Number::given(if term == Term::Curvature { 0.0 } else { -r.rhs[i] });
            self.piece.set(i, product.plus::<EXACT>(rhs));
        });
        self.finish_residuals::<S, EXACT>(v, data, r.height(), term);
        self.operand.clear();
        self.operand.add_combination::<S, EXACT>(v, r.height(), |i| self.piece.get(i), row);
        for (column, &j) in order.iter().enumerate() {
            self.gradient.set(j, self.operand.get(column));
            self.own_scale[j] = self.operand.size[column];
        }
    }

    /// Sets the piece to `-b`, and zeros.
    #[inline(always)]
    fn start_residuals(&mut self, b: &[Real], unit: Real) {
        self.piece.clear();
        let (head, size) = (&mut self.piece.head[..b.len()], &mut self.piece.size[..b.len()]);
        for i in 0..b.len() {
            head[i] = -b[i] * unit;
            size[i] = b[i].abs() * unit;
        }
    }

    /// Takes the first `count` entries of the piece for those of `r`.
    #[inline(always)]
    fn finish_residuals<S: Simd, const EXACT: bool>(
        &mut self,
        v: Lanes<S>,
        data: ProblemData,
        count: usize,
        term: Term,
    ) {
        if !data.objective.is_strictly_convex() {
            let sizes = self.piece.size[..count].iter().filter(|&&size| size > 0.0);
            self.row_sizes = sizes.fold(self.row_sizes, |[least, most], &size| [least.min(size), most.max(size)]);
        }
        if !EXACT {
            return self.square += dot_in(v, &self.piece.head[..count], self.piece.head);
        }
        (0..count).for_each(|i| self.piece.set(i, self.piece.get(i).normalized()));
        self.square += dot_in(v, &self.piece.head[..count], self.piece.head);
        let least = if self.small == SmallResiduals::Dropped { BACKWARD_ERROR } else { DOUBLED_ROUNDING };
        for i in 0..count {
            let Number { head, size, .. } = self.piece.get(i);
            let is_dropped = head.abs() <= least * size && term != Term::Curvature;
            if is_dropped || term == Term::Curvature {
                self.largest_residual = self.largest_residual.max(head.abs() / size);
            }
            if is_dropped {
                self.piece.set(i, Number { size, ..Number::default() });
            }
        }
    }
}
