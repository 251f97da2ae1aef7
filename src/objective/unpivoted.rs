//! Method Automatic's shortcut for a well-conditioned objective: Cholesky without pivoting, of
//! the Hessian or of the Gram matrix `A'A`. Each gives up unless a condition estimate clears it.

use super::{Objective, unit_for};
use crate::linalg::vector::max_abs;
use crate::linalg::{blocked, cholesky};
use crate::problem::{MatrixForm, Problem};
use crate::real::{Real, epsilon_to};

/// The least reciprocal condition number of an `A` that is solved through its Gram matrix. The
/// first solution then has half the digits or more, and one correction against `A` gives the rest.
pub const WELL_CONDITIONED: Real = epsilon_to(1, 4);

impl Objective<'_> {
    /// True if the objective was factored. Data that are not finite, or far from 1, are left to
    /// the careful route.
    pub(super) fn factor_unpivoted(&mut self, problem: &Problem, tolerance: Real) -> bool {
        let n = problem.shape.variables;
        let is_gram = problem.shape.kind.matrix_form() == MatrixForm::Rectangular;
        if is_gram {
            blocked::gram(problem.matrix, &mut self.factor.rows);
        } else {
            self.factor.rows.clear(0..n);
            (0..n).for_each(|j| self.factor.rows.set_across(0, j, problem.matrix_column(j)));
        }
        for (j, norm) in self.column_norms[..n].iter_mut().enumerate() {
            *norm = self.factor.rows[j][j].sqrt();
        }
        let largest = max_abs(self.column_norms);
        if !largest.is_finite() || unit_for(largest) != 1.0 || !cholesky::factor(&mut self.factor.rows, n) {
            return false;
        }
        self.factor.height = n;
        let least = self.smallest_singular_value() / largest;
        self.is_well_conditioned = least > WELL_CONDITIONED;
        if least <= super::ESTIMATE_MARGIN * tolerance || (is_gram && !self.is_well_conditioned) {
            return false;
        }
        if is_gram {
            self.centre_on(problem, &[]);
        }
        true
    }
}
