//! An objective that has not been factored, for a method that needs only a few of its columns, or factors a sparse matrix itself.

use super::{FactoredObjective, Origin, unit_for};
use crate::linalg::scratch::zeros;
use crate::linalg::vector::{careful_norm, dot_in, hypot, is_safe_square, max_abs, norm};
use crate::options::Settings;
use crate::problem::{Curvature, Invalid, Problem, SparseRef, is_diagonal};
use crate::real::{EPSILON, Real, reciprocal_power_of_two};
use std::iter::zip;

impl FactoredObjective<'_> {
    /// Stands for a rectangular `A` without a factor; it then counts as singular. False if the data call
    /// for [`Self::load`]: they are invalid or far from 1, or cost nothing to factor, or are to be truncated.
    pub fn defer(&mut self, problem: &Problem, options: &Settings) -> bool {
        let columns = (0..problem.shape.variables).map(|j| problem.matrix_column(j));
        if options.rank_tolerance.is_some() || is_diagonal(columns.clone()) {
            return false;
        }
        self.reset(1.0);
        let norms = &mut *self.column_norms;
        vectorized!(|v| for (norm, column) in zip(norms, columns) {
            let square = dot_in(v, column, column);
            *norm = if is_safe_square(square) { square.sqrt() } else { careful_norm(column.iter().copied()) };
        });
        self.origin = Origin::Deferred;
        let others = [max_abs(problem.observations), max_abs(problem.linear).sqrt()];
        self.column_norms.iter().chain(&others).all(|&size| size.is_finite() && unit_for(size) == 1.0)
    }

    /// Stands for a sparse `A`. The norms leave out the heavy rows, so that in units fitted to them the other rows are
    /// not small. The unit brings near 1 the largest of `b` and of what the costs and the bounds force on `Ax`.
    pub fn defer_sparse(&mut self, problem: &Problem, a: SparseRef, is_heavy: &[bool]) -> Result<(), Invalid> {
        self.reset(1.0);
        let (root, mut lengths) = (problem.sigma.sqrt(), zeros::<usize>(a.nrows())?);
        zip(a.row_idx(), a.val()).for_each(|(&i, &entry)| lengths[i] += usize::from(entry != 0.0));
        let (mut size, mut is_definite) = (max_abs(problem.observations), true);
        for j in 0..a.ncols() {
            let column = || zip(a.row_idx_of_col(j), a.val_of_col(j).iter().copied());
            let whole = hypot(norm(a.val_of_col(j)), root);
            let light = || hypot(careful_norm(column().filter(|&(i, _)| !is_heavy[i]).map(|(_, entry)| entry)), root);
            let light = if column().any(|(i, _)| is_heavy[i]) { light() } else { whole };
            let length = if light > 0.0 { light.max(EPSILON * whole) } else { whole };
            if length > 0.0 {
                let (nearest, cost) = (Real::clamp(0.0, problem.lower[j], problem.upper[j]), problem.linear.get(j));
                size = size.max(nearest.abs() * length).max(cost.map_or(0.0, |cost| cost.abs() / length));
            }
            self.column_norms[j] = length;
            is_definite &= root > 0.0 || column().any(|(i, entry)| lengths[i] == 1 && entry != 0.0);
        }
        self.unit = if size > 0.0 { reciprocal_power_of_two(size) } else { 1.0 };
        self.origin = Origin::Sparse { is_definite };
        Ok(())
    }

    /// Stands for any objective of a sparse problem with general constraints. A fit counts as definite if every variable has
    /// a row of its own, and its condition number is the most by which a column exceeds such rows.
    pub fn defer_general(&mut self, problem: &Problem) -> Result<(), Invalid> {
        self.reset(1.0);
        let (n, root, mut lengths) =
            (problem.shape.variables, problem.sigma.sqrt(), zeros::<usize>(problem.shape.matrix_rows)?);
        (0..n).for_each(|j| problem.for_matrix_column(j, |i, entry| lengths[i] += usize::from(entry != 0.0)));
        let mut condition: Real = 1.0;
        for j in 0..n {
            let (mut whole, mut own, mut diagonal) = (root, root, 0.0);
            problem.for_matrix_column(j, |i, entry| {
                whole = hypot(whole, entry);
                own = if lengths[i] == 1 { hypot(own, entry) } else { own };
                diagonal = if i == j { entry } else { diagonal };
            });
            self.column_norms[j] = if problem.shape.is_fit() { whole } else { diagonal.sqrt() };
            condition = if own > 0.0 { condition.max(whole / own) } else { Real::INFINITY };
        }
        if !problem.shape.is_fit() {
            condition =
                if let Curvature::Definite(least) = problem.curvature { 1.0 / least.sqrt() } else { Real::INFINITY };
        }
        self.condition = if condition.is_finite() { condition } else { 1.0 };
        self.origin = Origin::Sparse { is_definite: condition.is_finite() };
        Ok(())
    }

    pub fn is_factored(&self) -> bool {
        !matches!(self.origin, Origin::Deferred | Origin::Sparse { .. })
    }

    /// Sets the padded `gradient` to that at `x`, by a pass over `A`.
    pub fn write_gradient_from_data(&mut self, problem: &Problem, x: &[Real], gradient: &mut [Real]) {
        self.sum_over_pieces(problem, x, |_, _| ());
        let (linear, descent) = (&self.linear[..gradient.len()], &self.residual[..gradient.len()]);
        for j in 0..gradient.len() {
            gradient[j] = linear[j] - descent[j];
        }
    }
}
