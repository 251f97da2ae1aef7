//! What is computed from an answer on request: its accuracy, the factor and the covariance.

use super::error::{Error, fail, filled};
use super::solution::Solution;
use super::status::Status;
use crate::answer::{Guess, Statistics};
use crate::engine::Engine;
use crate::linalg::vector::scale;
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

/// How good a minimum is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// `x` exactly minimizes a problem whose linear term, observations and working bounds differ from the given ones by
    /// at most this, each relative to the terms of its own equation.
    pub backward_error: Real,
    /// For each variable, an estimate from above of its distance from the exact minimizer. All are infinite unless that
    /// is shown to be unique, with a multiplier for every inequality that it touches.
    pub errors: Vec<Real>,
}

impl Solution<'_> {
    /// How good a minimum is. The errors cost a factorization and a few products in twice the precision.
    ///
    /// ```
    /// use lssol::{Matrix, Objective, Real, Solver};
    ///
    /// let mut solver = Solver::new(Objective::least_squares(Matrix::by_rows(1, 1, &[3.0]), &[1.0]))?;
    /// let accuracy = solver.solve()?.accuracy()?;
    /// assert!(accuracy.errors[0] > 0.0 && accuracy.errors[0] < Real::EPSILON);
    /// # Ok::<(), lssol::Error>(())
    /// ```
    pub fn accuracy(&self) -> Result<Accuracy, Error> {
        let backward_error = self.backward_error()?;
        let errors = match self.status {
            Status::Optimal => self.analyse(|engine, problem| {
                let mut errors = engine.errors(problem, &self.solver.options.settings)?;
                let moves = zip(engine.answer.x(), self.x()).map(|(theirs, ours)| (theirs - ours).abs());
                zip(&mut errors, moves).for_each(|(error, distance)| *error += distance);
                Ok(errors)
            })?,
            _ => filled(self.x().len(), Real::INFINITY)?,
        };
        Ok(Accuracy { backward_error, errors })
    }

    /// The first part of [`Self::accuracy`], which costs nothing.
    pub(crate) fn backward_error(&self) -> Result<Real, Error> {
        if !self.status.is_solved() {
            fail!(NotApplicable, "Only a minimum has an accuracy, and the status is \"{}\".", self.status);
        }
        Ok(self.engine().0.backward_error())
    }

    /// What the solve of a sparse problem cost.
    pub fn statistics(&self) -> Result<Statistics, Error> {
        if !self.problem().shape.is_sparse && !self.engine().1.shape.is_sparse {
            fail!(NotApplicable, "Only a sparse problem has statistics.");
        }
        Ok(self.engine().0.statistics())
    }

    /// The residuals `Ax - b` of a least-squares objective, without the weights.
    pub fn misfit(&self) -> Result<Vec<Real>, Error> {
        let solver = self.solver;
        solver.model.observation_count()?;
        Ok(solver.model.given.problem(&solver.general, &solver.lower, &solver.upper).residuals(self.x()))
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
        self.check_dense()?;
        let (order, entries) =
            self.analyse(|engine, problem| engine.factor(problem, self.solver.options.settings.hessian))?;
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
        self.check_dense()?;
        let observations = self.solver.model.live_observations()?;
        if !self.status.is_solved() {
            fail!(NotApplicable, "A covariance needs a problem that was solved.");
        }
        let Some((mut covariance, nullity)) =
            self.analyse(|engine, problem| engine.inverse_reduced_hessian(problem))?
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
            None => self.solver.model.sum_of_squares(&self.misfit()?) / (observations - nullity) as Real,
        };
        scale(&mut covariance, variance);
        Ok(covariance)
    }

    pub(super) fn problem(&self) -> Problem<'_> {
        self.solver.model.problem(&self.solver.general, &self.solver.lower, &self.solver.upper)
    }

    /// The engine, and the problem as it has solved it.
    fn engine(&self) -> (&Engine<'_>, Problem<'_>) {
        (self.solver.engine.get().expect("there is an answer"), self.solver.engine.as_solved(self.problem()))
    }

    fn check_dense(&self) -> Result<(), Error> {
        if self.problem().shape.is_sparse || self.engine().1.shape.is_sparse {
            fail!(NotApplicable, "A sparse problem has no dense factor.");
        }
        Ok(())
    }

    /// Lends `task` an engine that holds this answer, and the problem as that has it.
    fn analyse<T>(&self, task: impl FnOnce(&Engine, &Problem) -> Result<T, Invalid>) -> Result<T, Error> {
        let (solver, states) = (self.solver, |j: usize| self.states()[j]);
        let answer = Guess { x: self.x(), states: Some(&states) };
        let outcome =
            solver.engine.analyse(self.problem(), &solver.options.settings, answer, self.status.is_solved(), task);
        outcome.map_err(|invalid| Error::invalid(invalid, solver.base))
    }
}
