//! Method Automatic's shortcut for a diagonal `A`, which needs no factorization.

use super::{FactoredObjective, Origin, unit_for};
use crate::linalg::vector::{hypot, norm};
use crate::problem::{Invalid, MatrixForm, Problem, is_diagonal};

impl FactoredObjective<'_> {
    /// True if the objective was taken. Entries that are invalid, or far from 1, are left to the careful route.
    pub(super) fn take_diagonal(&mut self, problem: &Problem) -> Result<bool, Invalid> {
        let (shape, form) = (problem.shape, problem.shape.kind.matrix_form());
        if !(problem.is_known_diagonal || is_diagonal((0..shape.variables).map(|k| problem.matrix_column(k)))) {
            return Ok(false);
        }
        self.reset(1.0);
        if form == MatrixForm::Trapezoidal {
            problem.order.read(self.order)?;
        }
        // The variables without curvature go last.
        let (mut rank, mut flat) = (0, shape.variables);
        for k in 0..shape.variables {
            let (j, entry) = (problem.variable_of(k), problem.diagonal_entry(k));
            let root = if form == MatrixForm::Hessian { entry.sqrt() } else { entry.abs() };
            if root.is_nan() || unit_for(root) != 1.0 {
                return Ok(false);
            }
            self.column_norms[j] = root;
            if root > 0.0 {
                self.order[rank] = j;
                rank += 1;
            } else {
                flat -= 1;
                self.order[flat] = j;
            }
        }
        if rank < shape.variables && shape.is_textbook() {
            return Ok(false);
        }
        self.factor.set_diagonal(self.order[..rank].iter().map(|&j| self.column_norms[j]));
        self.origin = Origin::Diagonal;
        self.take_diagonal_observations(problem);
        Ok(true)
    }

    pub(super) fn take_diagonal_observations(&mut self, problem: &Problem) {
        let (paired, rest) = problem.observations.split_at(problem.observations.len().min(self.factor.width()));
        let mut row = 0;
        self.unexplained = if rest.is_empty() { 0.0 } else { norm(rest) };
        for (k, &b) in paired.iter().enumerate() {
            let entry = problem.diagonal_entry(k);
            if entry == 0.0 {
                self.unexplained = hypot(self.unexplained, b);
            } else {
                self.factor.rhs[row] = b * entry.signum();
                row += 1;
            }
        }
    }
}
