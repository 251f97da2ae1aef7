//! A solver's own copy of its objective, dense or sparse, with its weights.

use super::dense::DenseObjective;
use super::error::{Error, assign, check_length, copied, fail, make_room};
use super::objective::{Objective, Term};
use crate::linalg::vector::dot;
use crate::problem::{Array, ProblemType};
use crate::real::Real;
use faer::sparse::SparseColMat;
use std::iter::zip;

#[allow(clippy::large_enum_variant, reason = "a solver has one")]
pub enum Data {
    Dense {
        given: DenseObjective,
        /// The equivalent plain fit, while there are weights or a `sigma`.
        weighted: DenseObjective,
    },
    Sparse {
        matrix: SparseColMat<usize, Real>,
        observations: Vec<Real>,
        /// Empty if there is none.
        linear: Vec<Real>,
    },
}

pub struct Model {
    pub data: Data,
    /// The square roots of the weights; empty if there are none.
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

impl Default for Model {
    fn default() -> Self {
        let data = Data::Dense { given: DenseObjective::default(), weighted: DenseObjective::default() };
        Self { data, roots: Vec::new(), sigma: 0.0, rows_behind: None }
    }
}

impl Model {
    /// Checks and copies; a dense objective into the room of the last. A failure changes nothing.
    pub fn assign(&mut self, objective: &Objective) -> Result<(), Error> {
        match (objective.term, &mut self.data) {
            (Term::Sparse(matrix), data) => {
                let (matrix, b) = (matrix.to_owned()?, objective.observations.unwrap_or_default());
                check_length("b", b.len(), matrix.nrows())?;
                Array::Observations.largest(b).map_err(|invalid| Error::invalid(invalid, objective.base))?;
                let c = objective.linear.unwrap_or_default();
                objective.linear.map_or(Ok(()), |c| check_length("c", c.len(), matrix.ncols()))?;
                Array::Linear.largest(c).map_err(|invalid| Error::invalid(invalid, objective.base))?;
                *data = Data::Sparse { matrix, observations: copied(b)?, linear: copied(c)? };
            }
            (_, Data::Dense { given, .. }) => given.assign(objective)?,
            (_, data) => {
                let mut given = DenseObjective::default();
                given.assign(objective)?;
                *data = Data::Dense { given, weighted: DenseObjective::default() };
            }
        }
        self.roots.clear();
        self.sigma = 0.0;
        self.rows_behind = objective.rows_behind;
        Ok(())
    }

    pub fn roots(&self) -> Option<&[Real]> {
        Some(&self.roots[..]).filter(|roots| !roots.is_empty())
    }

    fn is_weighted(&self) -> bool {
        !self.roots.is_empty() || self.sigma > 0.0
    }

    /// The objective that the dense engine is to solve, unless this one is sparse.
    pub fn dense(&self) -> Option<&DenseObjective> {
        match &self.data {
            Data::Dense { given, weighted } => Some(if self.is_weighted() { weighted } else { given }),
            Data::Sparse { .. } => None,
        }
    }

    /// The type as the caller gave it.
    pub fn kind(&self) -> ProblemType {
        match &self.data {
            Data::Dense { given, .. } => given.kind(),
            Data::Sparse { linear, .. } if linear.is_empty() => ProblemType::Ls1,
            Data::Sparse { .. } => ProblemType::Ls2,
        }
    }

    pub fn variables(&self) -> usize {
        match &self.data {
            Data::Dense { given, .. } => given.matrix.columns,
            Data::Sparse { matrix, .. } => matrix.ncols(),
        }
    }

    pub fn observations(&self) -> Option<&[Real]> {
        match &self.data {
            Data::Dense { given, .. } => given.has_observations.then_some(&given.observations),
            Data::Sparse { observations, .. } => Some(observations),
        }
    }

    /// The number of observations, or an error that says there are none.
    pub fn observation_count(&self) -> Result<usize, Error> {
        match self.observations() {
            Some(b) => Ok(b.len()),
            None => fail!(NotApplicable, "A problem of type {} has no observations.", self.kind().name()),
        }
    }

    /// The number of observations that count: those behind an accumulator's, and none of weight zero.
    pub fn live_observations(&self) -> Result<usize, Error> {
        let (count, left_out) = (self.observation_count()?, self.roots.iter().filter(|&&root| root == 0.0).count());
        Ok(self.rows_behind.filter(|_| left_out == 0).unwrap_or(count - left_out))
    }

    /// Takes checked coefficients. True if there was no linear term before.
    pub fn set_linear(&mut self, c: &[Real]) -> Result<bool, Error> {
        let is_weighted = self.is_weighted();
        let (given, weighted) = match &mut self.data {
            Data::Dense { given, weighted } => (given, weighted),
            Data::Sparse { linear, .. } => return assign(linear, c).map(|()| false),
        };
        let is_new = given.linear.is_empty();
        make_room(&mut given.linear, c.len())?;
        if is_weighted {
            assign(&mut weighted.linear, c)?;
        }
        c.clone_into(&mut given.linear);
        Ok(is_new)
    }

    /// Takes checked observations.
    pub fn set_observations(&mut self, b: &[Real]) {
        let is_weighted = self.is_weighted();
        match &mut self.data {
            Data::Sparse { observations, .. } => observations.copy_from_slice(b),
            Data::Dense { given, weighted } => {
                given.observations.copy_from_slice(b);
                if is_weighted {
                    weighted.weigh_observations(b, &self.roots);
                }
            }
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
        make_room(&mut self.roots, weights.len())?;
        match &mut self.data {
            Data::Dense { given, weighted } if !weights.is_empty() || sigma > 0.0 => {
                weighted.assign_weighted(given, weights, sigma)?
            }
            _ => {}
        }
        self.roots.clear();
        self.roots.extend(weights.iter().map(|weight| weight.sqrt()));
        self.sigma = sigma;
        Ok(())
    }

    /// `Ax - b`, without the weights.
    pub fn misfit(&self, x: &[Real]) -> Vec<Real> {
        match &self.data {
            Data::Dense { given, .. } => given.misfit(x),
            Data::Sparse { matrix, observations, .. } => {
                let mut misfit: Vec<Real> = observations.iter().map(|b| -b).collect();
                matrix.triplet_iter().for_each(|entry| misfit[entry.row] += entry.val * x[entry.col]);
                misfit
            }
        }
    }

    /// The misfit times the weights.
    fn weighted_misfit(&self, x: &[Real]) -> Vec<Real> {
        let mut misfit = self.misfit(x);
        zip(&mut misfit, &self.roots).for_each(|(misfit, root)| *misfit *= root * root);
        misfit
    }

    pub fn sum_of_squares(&self, x: &[Real]) -> Real {
        dot(&self.misfit(x), &self.weighted_misfit(x))
    }

    /// The gradient, from the data themselves.
    pub fn gradient(&self, x: &[Real]) -> Vec<Real> {
        match &self.data {
            Data::Dense { given, weighted } => if self.is_weighted() { weighted } else { given }.gradient(x),
            Data::Sparse { matrix, linear, .. } => {
                let (misfit, mut gradient) =
                    (self.weighted_misfit(x), x.iter().map(|x| self.sigma * x).collect::<Vec<_>>());
                matrix.triplet_iter().for_each(|entry| gradient[entry.col] += entry.val * misfit[entry.row]);
                zip(&mut gradient, linear).for_each(|(g, c)| *g += c);
                gradient
            }
        }
    }
}
