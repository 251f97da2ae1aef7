//! What is computed from an answer on request: its residuals, the factor and the covariance.

use super::error::{Error, fail};
use super::solution::Solution;
use crate::answer::Statistics;
use crate::certificate::Residuals;
use crate::engine::Engine;
use crate::linalg::vector::{dot, max_abs, scale};
use crate::problem::{Invalid, Problem};
use crate::real::Real;
use std::iter::zip;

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
        let bounds = |j: usize| {
            let (lower, upper) = (solver.lower[j], solver.upper[j]);
            (
                if lower > -infinite { lower } else { Real::NEG_INFINITY },
                if upper < infinite { upper } else { Real::INFINITY },
            )
        };
        Residuals::of(values, bounds, &mut self.multipliers().to_vec(), |multipliers| {
            let mut excess = solver.model.gradient(x);
            for (j, excess) in excess.iter_mut().enumerate() {
                *excess -= multipliers[j] + dot(solver.general.column(j), &multipliers[n..]);
            }
            max_abs(&excess)
        })
    }

    /// What the solve of a sparse problem cost.
    pub fn statistics(&self) -> Result<Statistics, Error> {
        match self.solver.model.dense() {
            None => Ok(self.solver.sparse_engine.statistics()),
            Some(_) => fail!(NotApplicable, "Only a sparse problem has statistics."),
        }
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
        let (engine, problem) = self.engine()?;
        let (order, entries) =
            engine.factor(&problem, self.solver.options.settings.hessian).map_err(|invalid| self.error(invalid))?;
        Ok(Factor { rank: entries.len() / order.len(), order, entries })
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
        let ((engine, problem), observations) = (self.engine()?, self.solver.model.live_observations()?);
        if !self.status.is_solved() {
            fail!(NotApplicable, "A covariance needs a problem that was solved.");
        }
        let Some((mut covariance, nullity)) =
            engine.inverse_reduced_hessian(&problem).map_err(|invalid| self.error(invalid))?
        else {
            fail!(
                NotApplicable,
                "The observations and the active constraints do not determine x, so it has no covariance."
            );
        };
        let variance = match variance {
            Some(variance) if variance.is_finite() && variance >= 0.0 => variance,
            Some(variance) => fail!(NotFinite, "The variance is {variance}, but it must be finite and not negative."),
            None if observations <= nullity => fail!(
                NotApplicable,
                "{observations} observations fit {nullity} free directions exactly: the variance cannot be estimated."
            ),
            None => self.solver.model.sum_of_squares(self.x()) / (observations - nullity) as Real,
        };
        scale(&mut covariance, variance);
        Ok(covariance)
    }

    fn engine(&self) -> Result<(&Engine<'_>, Problem<'_>), Error> {
        let solver = self.solver;
        match solver.engine.get().zip(solver.model.dense()) {
            Some((engine, objective)) => Ok((engine, objective.problem(&solver.general, &solver.lower, &solver.upper))),
            None => fail!(NotApplicable, "A sparse problem has no dense factor."),
        }
    }

    fn error(&self, invalid: Invalid) -> Error {
        Error::invalid(invalid, self.solver.base)
    }
}
