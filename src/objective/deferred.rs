//! An objective that has not been factored, for a method that needs only a few of its columns, or factors a sparse
//! matrix itself.

use super::{FactoredObjective, Origin, unit_for};
use crate::linalg::scratch::zeros;
use crate::linalg::vector::{careful_norm, dot_in, is_safe_square, max_abs, norm_of, scale};
use crate::options::Settings;
use crate::problem::{Curvature, Invalid, Problem, SparseRef, Stored, is_diagonal};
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

    /// Stands for any objective of a sparse problem.
    pub fn defer_sparse(&mut self, problem: &Problem, is_heavy: &[bool]) -> Result<(), Invalid> {
        self.reset(1.0);
        let condition = match (problem.matrix, problem.curvature) {
            (Stored::Sparse(a), _) if problem.shape.is_fit() => self.measure_sparse_fit(problem, a, is_heavy)?,
            (Stored::Sparse(h), curvature) => {
                (0..h.ncols()).for_each(|j| self.column_norms[j] = h.get(j, j).map_or(0.0, |entry| entry.sqrt()));
                if let Curvature::Definite(least) = curvature { 1.0 / least.sqrt() } else { Real::INFINITY }
            }
            (Stored::Dense(_), _) => Real::INFINITY,
        };
        self.condition = if condition.is_finite() { condition } else { 1.0 };
        self.origin = Origin::Sparse { is_definite: condition.is_finite() };
        Ok(())
    }

    /// The norms leave out the heavy rows, so that in units fitted to them the other rows are not small. With bounds
    /// alone, the unit brings near 1 the largest of `b` and of what the costs and the bounds force on `Ax`.
    ///
    /// Returns the most by which a column exceeds the rows that have no other entry, which bounds the condition number.
    fn measure_sparse_fit(&mut self, problem: &Problem, a: SparseRef, is_heavy: &[bool]) -> Result<Real, Invalid> {
        let (root, mut lengths) = (problem.sigma.sqrt(), zeros::<usize>(a.nrows())?);
        zip(a.row_idx(), a.val()).for_each(|(&i, &entry)| lengths[i] += usize::from(entry != 0.0));
        let (mut size, mut condition): (_, Real) = (max_abs(problem.observations), 1.0);
        for j in 0..a.ncols() {
            let column = zip(&a.row_idx()[a.col_range(j)], a.val_of_col(j));
            let norm_where = |counts: &dyn Fn(usize) -> bool| {
                norm_of(column.clone().filter(|(i, _)| counts(**i)).map(|(_, &entry)| entry).chain([root]))
            };
            let (whole, own) =
                (norm_of(a.val_of_col(j).iter().copied().chain([root])), norm_where(&|i| lengths[i] == 1));
            let light = if column.clone().any(|(&i, _)| is_heavy[i]) { norm_where(&|i| !is_heavy[i]) } else { whole };
            let length = if light > 0.0 { light.max(EPSILON * whole) } else { whole };
            if length > 0.0 {
                let (nearest, cost) = (Real::clamp(0.0, problem.lower[j], problem.upper[j]), problem.linear.get(j));
                size = size.max(nearest.abs() * length).max(cost.map_or(0.0, |cost| cost.abs() / length));
            }
            self.column_norms[j] = length;
            condition = if own > 0.0 { condition.max((whole / own).min(Real::MAX.sqrt())) } else { Real::INFINITY };
        }
        self.unit = if size > 0.0 && problem.shape.rows == 0 { reciprocal_power_of_two(size) } else { 1.0 };
        scale(self.column_norms, self.unit);
        Ok(condition)
    }

    pub fn is_factored(&self) -> bool {
        !matches!(self.origin, Origin::Deferred | Origin::Sparse { .. })
    }

    /// Sets the padded `gradient` to that at `x`, by a pass over `A`. One entry of `Ax - b` may be `known`.
    pub fn write_gradient_from_data(
        &mut self,
        problem: &Problem,
        x: &[Real],
        known: Option<(usize, Real)>,
        gradient: &mut [Real],
    ) {
        self.sum_over_pieces(problem, x, known, |_, _| ());
        let (linear, descent) = (&self.linear[..gradient.len()], &self.residual[..gradient.len()]);
        for j in 0..gradient.len() {
            gradient[j] = linear[j] - descent[j];
        }
    }
}
