//! The objective and its gradient, from the caller's own data.

use super::measure::{Measure, Precision, Square, in_precision_of};
use super::proposal::{Claim, Dense, Function, Subject};
use crate::linalg::lanes::Lanes;
use crate::linalg::tracked::{COMPENSATED, Number, ROUNDED};
use crate::linalg::vector::{dot_in, max_abs};
use crate::objective::{Fidelity, PIECE};
use crate::problem::{MatrixForm, SparseFit};
use crate::real::Real;
use pulp::Simd;
use std::iter::zip;

/// Which quadratic term is measured.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Term {
    /// The one that an answer is judged by: the caller's, less any curvature that was dropped.
    Judged,
    /// The same without its observations, for a direction.
    Curvature,
    Callers,
}

impl Measure<'_> {
    /// Measures everything that `claim` rests on. Only a claim of a minimum has a gradient.
    pub fn all(&mut self, subject: Subject, claim: Claim, precision: Precision) {
        if claim == Claim::Minimum {
            self.objective_with(subject, Term::Judged, precision);
        } else {
            self.gradient.clear();
            self.firm.fill(0.0);
        }
        self.measure_rows(subject, precision);
        self.measure_pull(subject, precision);
    }

    pub fn callers_objective(&mut self, subject: Subject) {
        self.objective_with(subject, Term::Callers, Precision::Working);
    }

    /// The curvature along the direction that `x` holds.
    pub fn curvature(&mut self, subject: Subject) -> Square {
        self.objective_with(subject, Term::Curvature, Precision::Doubled);
        self.square
    }

    fn objective_with(&mut self, subject: Subject, term: Term, precision: Precision) {
        let (units, linear) = (subject.constraints.units(), subject.linear());
        self.gradient.clear();
        self.firm.fill(0.0);
        self.square = match subject.function {
            Function::Sparse(fit) => self.measure_sparse_fit(fit, term, precision),
            Function::Dense(dense) => match dense.problem.shape.kind.matrix_form() {
                _ if dense.problem.shape.matrix_rows == 0 => Square::default(),
                _ if term != Term::Callers && dense.objective.fidelity() != Fidelity::Exact => {
                    self.measure_factor(dense, term, precision)
                }
                _ if dense.objective.is_diagonal() => self.measure_diagonal(dense, units, term, precision),
                MatrixForm::Hessian => self.measure_hessian(dense, units, precision),
                _ => self.measure_fit(dense, units, term, precision),
            },
        };
        self.add_linear_term(linear);
    }

    fn add_linear_term(&mut self, linear: &[Real]) {
        vectorized!(|v| {
            self.linear_part = dot_in(v, linear, self.x.head);
            self.gradient.add(linear);
            zip(&mut *self.firm, linear).for_each(|(firm, c)| *firm += c.abs());
        })
    }

    fn measure_sparse_fit(&mut self, fit: &SparseFit, term: Term, precision: Precision) -> Square {
        in_precision_of!(precision, self.sparse_fit_in(fit, term))
    }

    #[inline(always)]
    fn sparse_fit_in<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, fit: &SparseFit, term: Term) -> Square {
        let column = |j: usize| zip(fit.matrix.row_idx_of_col(j), fit.matrix.val_of_col(j));
        let share = if term == Term::Curvature { 0.0 } else { -1.0 };
        fit.observations.iter().enumerate().for_each(|(i, &b)| self.piece.set(i, Number::given(share * b)));
        for j in (0..fit.sigmas.len()).filter(|&j| self.x.head[j] != 0.0) {
            for (i, &a) in column(j) {
                self.piece.set(i, self.piece.get(i).plus_product::<S, EXACT>(v, a, self.x.get(j)));
            }
        }
        (0..fit.observations.len()).for_each(|i| self.piece.set(i, self.piece.get(i).normalized()));
        let mut square = Square { value: dot_in(v, self.piece.head, self.piece.head), ..Square::default() };
        if term == Term::Curvature {
            let rows = zip(&*self.piece.head, &*self.piece.size);
            square.worst_row = rows.fold(0.0, |worst, (value, size)| Real::max(worst, value.abs() / size));
        }
        for (j, &sigma) in fit.sigmas.iter().enumerate() {
            let mut entry = Number::default().plus_product::<S, EXACT>(v, sigma, self.x.get(j));
            square.value += entry.head * self.x.head[j];
            self.firm[j] = entry.size;
            for (i, &a) in column(j) {
                entry = entry.plus_product::<S, EXACT>(v, a, self.piece.get(i));
                self.firm[j] += (a * self.piece.head[i]).abs();
            }
            self.gradient.set(j, entry);
        }
        square
    }

    /// The gradient of a diagonal `A`, whose unit is 1.
    fn measure_diagonal(&mut self, dense: Dense, units: &[Real], term: Term, precision: Precision) -> Square {
        in_precision_of!(precision, self.diagonal_in(dense, units, term))
    }

    #[inline(always)]
    fn diagonal_in<S: Simd, const EXACT: bool>(
        &mut self,
        v: Lanes<S>,
        dense: Dense,
        units: &[Real],
        term: Term,
    ) -> Square {
        let (problem, mut square) = (dense.problem, Square::default());
        let observations = if term == Term::Curvature { &[] } else { problem.observations };
        let count = problem.shape.greatest_rank();
        for k in 0..count {
            let j = problem.variable_of(k);
            let (a, x) = (problem.diagonal_entry(k), self.x.get(j).times(units[j]));
            let b = observations.get(k).copied().unwrap_or_default();
            let product = Number::given(-b).plus_product::<S, EXACT>(v, a, x).normalized();
            if problem.shape.kind.matrix_form() == MatrixForm::Hessian {
                self.gradient.set(j, product.times(units[j]));
                self.firm[j] = self.gradient.size[j];
                square.value += x.head * product.head;
                square.size += x.size * product.size;
            } else {
                self.gradient.set(j, Number::default().plus_product::<S, EXACT>(v, a, product).times(units[j]));
                self.firm[j] = (a * product.head).abs() * units[j];
                self.piece.set(k, product);
            }
        }
        if problem.shape.kind.matrix_form() != MatrixForm::Hessian {
            self.finish_residuals::<S, EXACT>(v, count, dense, term, &mut square);
            let rest = observations.get(count..).unwrap_or_default();
            square.value += dot_in(v, rest, rest);
        }
        square
    }

    /// `Hx`, from the upper triangle.
    fn measure_hessian(&mut self, dense: Dense, units: &[Real], precision: Precision) -> Square {
        in_precision_of!(precision, self.hessian_in(dense, units))
    }

    #[inline(always)]
    fn hessian_in<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, dense: Dense, units: &[Real]) -> Square {
        let (problem, unit) = (dense.problem, dense.objective.unit());
        let order = problem.shape.matrix_rows;
        self.operand.set_scaled(&self.x, &units[..order], unit);
        // The part above the diagonal, and then the rest as its transpose.
        self.piece.clear();
        self.piece.add_combination::<S, EXACT>(v, order, |j| self.operand.get(j), |j| &problem.matrix_column(j)[..j]);
        let mut square = Square::default();
        self.operand.dots::<S, EXACT>(
            v,
            order,
            |j| problem.matrix_column(j),
            #[inline(always)]
            |j, lower, _| {
                let entry = lower.plus::<EXACT>(self.piece.get(j)).times(units[j] * unit);
                self.gradient.set(j, entry);
                self.firm[j] = entry.size;
                square.value += self.x.head[j] * entry.value();
                square.size += self.x.size[j] * entry.size;
            },
        );
        square
    }

    /// `A'(Ax - b)`, a piece of the rows at a time.
    fn measure_fit(&mut self, dense: Dense, units: &[Real], term: Term, precision: Precision) -> Square {
        in_precision_of!(precision, self.fit_in(dense, units, term))
    }

    #[inline(always)]
    fn fit_in<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, dense: Dense, units: &[Real], term: Term) -> Square {
        let (problem, unit) = (dense.problem, dense.objective.unit());
        let (m, n, mut square) = (problem.shape.matrix_rows, problem.shape.variables, Square::default());
        let observations = if term == Term::Curvature { &[] } else { problem.observations };
        self.operand.set_scaled(&self.x, &units[..n], unit);
        for first in (0..m).step_by(PIECE) {
            let end = m.min(first + PIECE);
            let column = |k: usize| {
                let whole = problem.matrix_column(k);
                &whole[first.min(whole.len())..end.min(whole.len())]
            };
            self.piece.clear();
            let b = observations.get(first..end).unwrap_or_default();
            let (head, size) = (&mut self.piece.head[..b.len()], &mut self.piece.size[..b.len()]);
            for i in 0..b.len() {
                head[i] = -b[i] * unit;
                size[i] = b[i].abs() * unit;
            }
            let weight = |k: usize| self.operand.get(problem.variable_of(k));
            self.piece.add_combination::<S, EXACT>(v, n, weight, column);
            self.finish_residuals::<S, EXACT>(v, end - first, dense, term, &mut square);
            self.piece.dots::<S, EXACT>(
                v,
                n,
                column,
                #[inline(always)]
                |k, product, firm| {
                    let j = problem.variable_of(k);
                    self.gradient.set(j, self.gradient.get(j).plus::<EXACT>(product.times(units[j] * unit)));
                    self.firm[j] += firm * units[j] * unit;
                },
            );
        }
        square
    }

    /// `R'(Rx - d)`, for an objective that has had curvature dropped.
    fn measure_factor(&mut self, dense: Dense, term: Term, precision: Precision) -> Square {
        in_precision_of!(precision, self.factor_in(dense, term))
    }

    #[inline(always)]
    fn factor_in<S: Simd, const EXACT: bool>(&mut self, v: Lanes<S>, dense: Dense, term: Term) -> Square {
        let (r, order) = (dense.objective.factor(), dense.objective.order());
        for (column, &j) in order.iter().enumerate() {
            self.operand.set(column, self.x.get(j));
        }
        let row = |i: usize| &r.rows[i][..r.width()];
        self.operand.dots::<S, EXACT>(v, r.height(), row, |i, product, _| {
            let rhs = Number::given(if term == Term::Curvature { 0.0 } else { -r.rhs[i] });
            self.piece.set(i, product.plus::<EXACT>(rhs));
        });
        let mut square = Square::default();
        self.finish_residuals::<S, EXACT>(v, r.height(), dense, term, &mut square);
        self.operand.clear();
        self.operand.add_combination::<S, EXACT>(v, r.height(), |i| self.piece.get(i), row);
        for (column, &j) in order.iter().enumerate() {
            self.gradient.set(j, self.operand.get(column));
            self.firm[j] = self.operand.size[column];
        }
        square
    }

    /// Adds the first `count` residuals of the piece to `square`.
    #[inline(always)]
    fn finish_residuals<S: Simd, const EXACT: bool>(
        &mut self,
        v: Lanes<S>,
        count: usize,
        dense: Dense,
        term: Term,
        square: &mut Square,
    ) {
        if EXACT {
            (0..count).for_each(|i| self.piece.set(i, self.piece.get(i).normalized()));
        }
        let (residuals, sizes) = (&self.piece.head[..count], &self.piece.size[..count]);
        square.value += dot_in(v, residuals, residuals);
        if term == Term::Judged && dense.objective.is_singular() {
            let lightest =
                sizes.iter().fold(Real::INFINITY, |least, &size| if size > 0.0 && size < least { size } else { least });
            square.inverse_lightest = square.inverse_lightest.max(1.0 / lightest);
            square.heaviest = square.heaviest.max(max_abs(sizes));
        }
        if term == Term::Curvature {
            square.size += dot_in(v, sizes, sizes);
            square.worst_row = (0..count).fold(square.worst_row, |worst, i| worst.max(residuals[i].abs() / sizes[i]));
        }
    }
}
