//! A solver's objective with its weights.

use super::error::{Error, assign, check_length, fail, make_room};
use super::matrix::OwnedMatrix;
use super::objective::Objective;
use super::owned::OwnedObjective;
use crate::problem::{Problem, ProblemType};
use crate::real::Real;

#[derive(Default)]
pub struct Model {
    pub given: OwnedObjective,
    /// The equivalent plain fit, while there are weights or a `sigma`.
    weighted: OwnedObjective,
    /// The weights and their square roots; empty if there are none.
    pub weights: Vec<Real>,
    roots: Vec<Real>,
    pub sigma: Real,
    /// As in [`Objective`].
    pub rows_behind: Option<usize>,
}

/// Fails unless there are `count` weights, all finite and none negative. A message counts from `base`.
pub fn check_weights(weights: &[Real], count: usize, base: usize) -> Result<(), Error> {
    check_length("the weights", weights.len(), count)?;
    match weights.iter().position(|&weight| !(weight >= 0.0 && weight.is_finite())) {
        Some(i) => {
            fail!(
                Weight,
                "The weight at position {} is {}, but it must be finite and not negative.",
                i + base,
                weights[i]
            )
        }
        None => Ok(()),
    }
}

impl Model {
    /// Checks and copies; a dense objective into the room of the last. A failure changes nothing.
    pub fn assign(&mut self, objective: &Objective) -> Result<(), Error> {
        self.given.assign(objective)?;
        self.weights.clear();
        self.roots.clear();
        self.sigma = 0.0;
        self.rows_behind = objective.rows_behind;
        Ok(())
    }

    fn is_weighted(&self) -> bool {
        !self.roots.is_empty() || self.sigma > 0.0
    }

    /// The problem that the engine is to solve, with `lower <= (x, Cx) <= upper`.
    #[inline]
    pub fn problem<'p>(&'p self, general: &'p OwnedMatrix, lower: &'p [Real], upper: &'p [Real]) -> Problem<'p> {
        if self.is_weighted() { &self.weighted } else { &self.given }.problem(general, lower, upper)
    }

    /// The type as the caller gave it.
    pub fn kind(&self) -> ProblemType {
        self.given.kind()
    }

    pub fn variables(&self) -> usize {
        self.given.matrix.columns
    }

    /// The number of observations, or an error that says there are none.
    pub fn observation_count(&self) -> Result<usize, Error> {
        if !self.given.has_observations {
            fail!(NotApplicable, "A problem of type {} has no observations.", self.kind().name());
        }
        Ok(self.given.observations.len())
    }

    /// The number of observations that count: those behind an accumulator's, and none of weight zero.
    pub fn live_observations(&self) -> Result<usize, Error> {
        let (count, left_out) = (self.observation_count()?, self.roots.iter().filter(|&&root| root == 0.0).count());
        Ok(self.rows_behind.filter(|_| left_out == 0).unwrap_or(count - left_out))
    }

    /// Takes checked coefficients. True if there was no linear term before.
    pub fn set_linear(&mut self, c: &[Real]) -> Result<bool, Error> {
        let is_new = self.given.linear.is_empty();
        make_room(&mut self.given.linear, c.len())?;
        if self.is_weighted() {
            assign(&mut self.weighted.linear, c)?;
        }
        c.clone_into(&mut self.given.linear);
        Ok(is_new)
    }

    /// Takes checked observations.
    pub fn set_observations(&mut self, b: &[Real]) {
        self.given.observations.copy_from_slice(b);
        if self.is_weighted() {
            self.weighted.weigh_observations(b, &self.roots);
        }
    }

    pub fn set_weights(&mut self, weights: Option<&[Real]>, sigma: Real, base: usize) -> Result<(), Error> {
        let count = self.observation_count()?;
        weights.map_or(Ok(()), |weights| check_weights(weights, count, base))?;
        if !(sigma >= 0.0 && sigma.is_finite()) {
            fail!(Weight, "sigma is {sigma}, but it must be finite and not negative.");
        }
        let weights = weights.unwrap_or_default();
        if self.rows_behind.is_some() && weights.iter().any(|&weight| weight != weights[0]) {
            fail!(
                Weight,
                "The weights of an accumulated objective must be equal, since its rows are not the observations. \
                 Give each observation its weight as it is added."
            );
        }
        make_room(&mut self.weights, weights.len())?;
        make_room(&mut self.roots, weights.len())?;
        if !weights.is_empty() || sigma > 0.0 {
            self.weighted.assign_weighted(&self.given, weights, sigma)?;
        }
        weights.clone_into(&mut self.weights);
        self.roots.clear();
        self.roots.extend(weights.iter().map(|weight| weight.sqrt()));
        self.sigma = sigma;
        Ok(())
    }

    /// The weighted sum of the squares of `residuals`.
    pub fn sum_of_squares(&self, residuals: &[Real]) -> Real {
        residuals.iter().enumerate().map(|(i, r)| (r * self.roots.get(i).unwrap_or(&1.0)).powi(2)).sum()
    }
}
