//! Method Automatic's shortcut for a well-conditioned objective: Cholesky without pivoting, of
//! the Hessian or of the Gram matrix `A'A`. Each gives up unless a condition estimate clears it.

use super::{FactoredObjective, WELL_CONDITIONED, unit_for};
use crate::linalg::lines::Lines;
use crate::linalg::{blocked, cholesky};
use crate::problem::{MatrixForm, Problem, Shape};
use std::iter::zip;

/// From so many variables on, a copy of the Hessian and a look at what its minimizer violates cost little beside a solve.
const LEAST_FOR_MANY_ROWS: usize = 32;

impl FactoredObjective<'_> {
    /// True if the objective was factored. Data that are not finite, or far from 1, are left to
    /// the careful route.
    pub(super) fn factor_unpivoted(&mut self, problem: &Problem) -> bool {
        let n = problem.shape.variables;
        let is_gram = problem.shape.kind.matrix_form() == MatrixForm::Rectangular;
        self.factor.rows.clear(0..n);
        let mut square = 0.0;
        if is_gram {
            // One pass over A gives A'A and A'b.
            square = self.sum_over_pieces(problem, &[], None, |gram, rows| {
                if problem.columns.is_empty() {
                    blocked::add_gram(problem.matrix.dense().get(rows, ..), gram)
                } else {
                    blocked::add_dots(|j| &problem.matrix_column(j)[rows.clone()], 0..n, gram)
                }
            });
        } else {
            // With the variables in reverse, the columns of the upper triangle are its rows.
            self.order.reverse();
            for (i, &j) in self.order.iter().enumerate() {
                zip(&mut self.factor.rows[i][i..n], problem.matrix_column(j).iter().rev())
                    .for_each(|(entry, &h)| *entry = h);
            }
        }
        for (i, &j) in self.order.iter().enumerate() {
            self.column_norms[j] = self.factor.rows.entry(i, i).sqrt();
        }
        if Self::may_form_hessian(problem.shape) {
            self.hessian.copy_from(&self.factor.rows, n);
        }
        let is_in_range = self.column_norms[..n].iter().all(|&norm| norm.is_finite() && unit_for(norm) == 1.0);
        if !is_in_range || !cholesky::factor(&mut self.factor.rows, n) {
            return false;
        }
        self.factor.use_rows(n);
        self.estimate_condition();
        // Through A'A the first solution has half the digits or more, and one correction gives the rest.
        if !self.is_clearly_of_full_rank(problem.shape.kind.matrix_form())
            || (is_gram && self.condition >= WELL_CONDITIONED)
        {
            return false;
        }
        if is_gram {
            self.solve_for_rhs(square);
        }
        if Self::may_form_hessian(problem.shape) {
            blocked::mirror(&mut self.hessian, n);
            self.has_hessian = true;
        }
        true
    }

    /// The whole Hessian serves problems whose working constraints are mostly bounds.
    pub fn may_form_hessian(shape: Shape) -> bool {
        (shape.are_few(shape.rows) || (shape.variables >= LEAST_FOR_MANY_ROWS && shape.rows <= shape.variables))
            && shape.greatest_rank() == shape.variables
    }

    /// Forms the whole Hessian, in the factor's order, unless it is diagonal or was kept from the factorization.
    pub fn form_hessian(&mut self) {
        if !self.factor.is_diagonal() && !std::mem::replace(&mut self.has_hessian, true) {
            blocked::gram(&self.factor, &mut self.hessian);
            blocked::mirror(&mut self.hessian, self.factor.width());
        }
    }

    pub fn hessian(&self) -> Option<&Lines<'_>> {
        self.has_hessian.then_some(&self.hessian)
    }
}
