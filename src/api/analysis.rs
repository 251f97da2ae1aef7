//! What is computed from an answer on request: its residuals, the factor and the covariance.

use super::error::{Error, copied, fail, filled};
use super::solution::Solution;
use crate::linalg::lines::padded;
use crate::linalg::vector::{dot, max_abs, scale};
use crate::methods::primal::ActiveSet;
use crate::real::Real;
use std::iter::zip;

/// How far an answer is from the optimality conditions, computed from the problem's own data.
/// Each is the largest over its vector, and absolute.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Residuals {
    /// The violation of a constraint.
    pub primal: Real,
    /// The gradient less the multipliers' combination of the normals. A multiplier whose sign
    /// points at an absent bound counts as zero.
    pub dual: Real,
    /// A multiplier times the distance to the bound that its sign points at.
    pub complementarity: Real,
}

/// An upper-trapezoidal factor `R`, with as many rows as the rank of the Hessian.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Factor {
    /// The number of rows.
    pub rank: usize,
    /// The variable of each column.
    pub order: Vec<usize>,
    /// The entries, row after row.
    pub entries: Vec<Real>,
}

impl Solution<'_> {
    /// The residuals of the optimality conditions.
    pub fn residuals(&self) -> Residuals {
        let (solver, x) = (self.solver, self.x());
        let (n, infinite) = (x.len(), solver.options.settings.infinite_bound);
        let values = x.iter().copied().chain(
            (0..solver.general.rows)
                .map(|i| zip(solver.general.all_columns(), x).map(|(column, x)| column[i] * x).sum()),
        );
        let (mut multipliers, mut primal, mut complementarity) = (self.multipliers().to_vec(), 0.0, 0.0);
        for (j, (value, multiplier)) in zip(values, &mut multipliers).enumerate() {
            let below = (solver.lower[j] > -infinite).then(|| solver.lower[j] - value);
            let above = (solver.upper[j] < infinite).then(|| value - solver.upper[j]);
            primal = below.into_iter().chain(above).fold(primal, Real::max);
            match if *multiplier > 0.0 { below } else { above } {
                Some(distance) => complementarity = (*multiplier * distance).abs().max(complementarity),
                None => *multiplier = 0.0,
            }
        }
        let mut excess = solver.model.gradient(x);
        for (j, excess) in excess.iter_mut().enumerate() {
            *excess -= multipliers[j] + dot(solver.general.column(j), &multipliers[n..]);
        }
        Residuals { primal, dual: max_abs(&excess), complementarity }
    }

    /// The residuals `Ax - b` of a least-squares objective, without the weights.
    pub fn misfit(&self) -> Result<Vec<Real>, Error> {
        self.solver.model.observation_count().map(|_| self.solver.model.misfit(self.x()))
    }

    /// With the option `Hessian`, the factor with `R'R` equal to the Hessian in the order given.
    /// Without it, LSSOL's factor of the Hessian in the basis of the final working set: the
    /// fixed variables come last, and the leading block is the factor in the null space.
    ///
    /// ```
    /// use lssol::{Matrix, Objective, Options, Solver};
    ///
    /// let mut solver = Solver::new(Objective::quadratic(Matrix::by_rows(1, 1, &[4.0])))?;
    /// solver.set_options(Options::new().hessian(true))?;
    /// assert_eq!(solver.solve()?.factor()?.entries, [2.0]);
    /// # Ok::<(), lssol::Error>(())
    /// ```
    pub fn factor(&self) -> Result<Factor, Error> {
        let active = self.active_set()?;
        let (objective, factors) = (&active.objective, &active.set.factors);
        let (r, order) = if self.solver.options.settings.hessian {
            (&objective.factor, &objective.order)
        } else {
            (&factors.r, &factors.order)
        };
        let mut entries = filled(r.height * r.width, 0.0)?;
        for (i, row) in entries.chunks_mut(r.width).enumerate() {
            let factor = r.diagonal(i).signum() / objective.unit;
            zip(&mut row[i..], &r.rows[i][i..]).for_each(|(entry, r)| *entry = factor * r);
        }
        Ok(Factor { rank: r.height, order: copied(order)?, entries })
    }

    /// The covariance matrix of a least-squares fit's variables, with the active constraints taken
    /// as equalities: `variance * Z inv(Z'A'AZ) Z'`, for a basis `Z` of their null space.
    /// With weights and `sigma`, `A'WA + sigma I` stands for `A'A`.
    /// It is symmetric, with a row for each variable.
    ///
    /// `variance` is that of an observation of weight 1. `None` estimates it, as the sum of squared residuals
    /// over the number of observations less the columns of `Z`.
    ///
    /// ```
    /// use lssol::{Matrix, Objective, Solver};
    ///
    /// // The mean of four observations has a quarter of their variance.
    /// let mut solver = Solver::new(Objective::least_squares(Matrix::by_rows(4, 1, &[1.0; 4]), &[1.0, 2.0, 4.0, 1.0]))?;
    /// assert_eq!(solver.solve()?.covariance(Some(16.0))?, [4.0]);
    /// # Ok::<(), lssol::Error>(())
    /// ```
    pub fn covariance(&self, variance: Option<Real>) -> Result<Vec<Real>, Error> {
        let active = self.active_set()?;
        let (n, nullity, observations) =
            (active.shape.variables, active.set.factors.nullity(), self.solver.model.observation_count()?);
        let observations = self.solver.model.rows_behind.unwrap_or(observations);
        if !self.status.is_solved() {
            fail!(NotApplicable, "A covariance needs a problem that was solved.");
        }
        if active.set.movable < nullity {
            fail!(
                NotApplicable,
                "The observations and the active constraints do not determine x, so it has no covariance."
            );
        }
        let variance = match variance {
            Some(variance) if variance.is_finite() && variance >= 0.0 => variance,
            Some(variance) => fail!(NotFinite, "The variance is {variance}, but it must be finite and not negative."),
            None if observations <= nullity => fail!(
                NotApplicable,
                "{observations} observations fit {nullity} free directions exactly: the variance cannot be estimated."
            ),
            None => self.solver.model.sum_of_squares(self.x()) / (observations - nullity) as Real,
        };

        // The covariance is the Gram matrix of the rows of Z inv(Rz).
        let (factors, width) = (&active.set.factors, padded(nullity));
        let (mut rows, mut covariance) = (filled(factors.free * width, 0.0)?, filled(n.saturating_mul(n), 0.0)?);
        for (place, row) in rows.chunks_mut(width.max(1)).enumerate() {
            factors.write_row_of_z(place, &mut row[..nullity]);
            factors.r.solve_transposed(nullity, row);
            scale(row, active.objective.unit * variance.sqrt());
        }
        for (&i, left) in zip(&*factors.order, rows.chunks(width.max(1))) {
            for (&j, right) in zip(&*factors.order, rows.chunks(width.max(1))) {
                covariance[i * n + j] = dot(left, right);
            }
        }
        Ok(covariance)
    }

    fn active_set(&self) -> Result<&ActiveSet<'_>, Error> {
        match self.solver.engine.as_ref().filter(|_| self.solver.model.dense().is_some()) {
            Some(engine) => Ok(&engine.borrow_dependent().active),
            None => fail!(NotApplicable, "A sparse problem has no dense factor."),
        }
    }
}
