//! A solver's own copy of its objective, dense or sparse, with its weights.

use super::dense::DenseObjective;
use super::error::{Error, check_length, copied, fail};
use super::objective::{Objective, Term};
use crate::linalg::vector::dot;
use crate::problem::{Array, ProblemType};
use crate::real::Real;
use faer::sparse::SparseColMat;
use std::iter::zip;

pub enum Data {
    Dense {
        given: DenseObjective,
        /// The equivalent plain fit, if there are weights or a `sigma`.
        weighted: Option<DenseObjective>,
    },
    Sparse {
        matrix: SparseColMat<usize, Real>,
        observations: Vec<Real>,
    },
}

pub struct Model {
    pub data: Data,
    /// The square roots of the weights.
    pub roots: Option<Vec<Real>>,
    pub sigma: Real,
    /// As in [`Objective`].
    pub rows_behind: Option<usize>,
}

/// Fails unless there are `count` weights, all positive and finite. A message counts from `base`.
pub fn check_weights(weights: &[Real], count: usize, base: usize) -> Result<(), Error> {
    check_length("the weights", weights.len(), count)?;
    match weights.iter().position(|&weight| !(weight > 0.0 && weight.is_finite())) {
        Some(i) => {
            fail!(Weight, "The weight at position {} is {}, but it must be positive and finite.", i + base, weights[i])
        }
        None => Ok(()),
    }
}

impl Model {
    /// Checks and copies.
    pub fn new(objective: &Objective) -> Result<Self, Error> {
        let data = match objective.term {
            Term::Sparse(_) if objective.linear.is_some() => {
                fail!(NotApplicable, "A sparse objective cannot have a linear term.")
            }
            Term::Sparse(matrix) => {
                let (matrix, b) = (matrix.to_owned()?, objective.observations.unwrap_or_default());
                check_length("b", b.len(), matrix.nrows())?;
                Array::Observations.largest(b).map_err(|invalid| Error::invalid(invalid, objective.base))?;
                Data::Sparse { matrix, observations: copied(b)? }
            }
            _ => Data::Dense { given: DenseObjective::new(objective)?, weighted: None },
        };
        Ok(Self { data, roots: None, sigma: 0.0, rows_behind: objective.rows_behind })
    }

    /// The objective that the dense engine is to solve, unless this one is sparse.
    pub fn dense(&self) -> Option<&DenseObjective> {
        match &self.data {
            Data::Dense { given, weighted } => Some(weighted.as_ref().unwrap_or(given)),
            Data::Sparse { .. } => None,
        }
    }

    /// The type as the caller gave it.
    pub fn kind(&self) -> ProblemType {
        match &self.data {
            Data::Dense { given, .. } => given.kind(),
            Data::Sparse { .. } => ProblemType::Ls1,
        }
    }

    pub fn variables(&self) -> usize {
        match &self.data {
            Data::Dense { given, .. } => given.matrix.columns,
            Data::Sparse { matrix, .. } => matrix.ncols(),
        }
    }

    /// The number of observations, or an error that says there are none.
    pub fn observation_count(&self) -> Result<usize, Error> {
        match &self.data {
            Data::Dense { given: DenseObjective { observations: Some(b), .. }, .. }
            | Data::Sparse { observations: b, .. } => Ok(b.len()),
            Data::Dense { .. } => fail!(NotApplicable, "A problem of type {} has no observations.", self.kind().name()),
        }
    }

    /// Takes checked coefficients. True if there was no linear term before.
    pub fn set_linear(&mut self, c: &[Real]) -> Result<bool, Error> {
        let Data::Dense { given, weighted } = &mut self.data else {
            fail!(NotApplicable, "A sparse objective cannot have a linear term.");
        };
        let is_new = given.linear.is_none();
        for objective in weighted.iter_mut().chain([given]) {
            match &mut objective.linear {
                Some(linear) => linear.copy_from_slice(c),
                absent => *absent = Some(copied(c)?),
            }
        }
        Ok(is_new)
    }

    /// Takes checked observations.
    pub fn set_observations(&mut self, b: &[Real]) {
        match &mut self.data {
            Data::Sparse { observations, .. } => observations.copy_from_slice(b),
            Data::Dense { given, weighted } => {
                given.observations.iter_mut().for_each(|observations| observations.copy_from_slice(b));
                weighted.iter_mut().for_each(|weighted| weighted.weigh_observations(b, self.roots.as_deref()));
            }
        }
    }

    pub fn set_weights(&mut self, weights: Option<&[Real]>, sigma: Real, base: usize) -> Result<(), Error> {
        let count = self.observation_count()?;
        weights.map_or(Ok(()), |weights| check_weights(weights, count, base))?;
        if !(sigma >= 0.0 && sigma.is_finite()) {
            fail!(Weight, "sigma is {sigma}, but it must be finite and not negative.");
        }
        let mut roots = weights.map(copied).transpose()?;
        roots.iter_mut().flatten().for_each(|weight| *weight = weight.sqrt());
        if let Data::Dense { given, weighted } = &mut self.data {
            *weighted =
                (roots.is_some() || sigma > 0.0).then(|| given.weighted(roots.as_deref(), sigma)).transpose()?;
        }
        (self.roots, self.sigma) = (roots, sigma);
        Ok(())
    }

    /// `Ax - b`, without the weights.
    pub fn misfit(&self, x: &[Real]) -> Vec<Real> {
        match &self.data {
            Data::Dense { given, .. } => given.misfit(x),
            Data::Sparse { matrix, observations } => {
                let mut misfit: Vec<Real> = observations.iter().map(|b| -b).collect();
                matrix.triplet_iter().for_each(|entry| misfit[entry.row] += entry.val * x[entry.col]);
                misfit
            }
        }
    }

    /// The misfit times the weights.
    fn weighted_misfit(&self, x: &[Real]) -> Vec<Real> {
        let mut misfit = self.misfit(x);
        zip(&mut misfit, self.roots.iter().flatten()).for_each(|(misfit, root)| *misfit *= root * root);
        misfit
    }

    pub fn sum_of_squares(&self, x: &[Real]) -> Real {
        dot(&self.misfit(x), &self.weighted_misfit(x))
    }

    /// The gradient, from the data themselves.
    pub fn gradient(&self, x: &[Real]) -> Vec<Real> {
        match &self.data {
            Data::Dense { given, weighted } => weighted.as_ref().unwrap_or(given).gradient(x),
            Data::Sparse { matrix, .. } => {
                let (misfit, mut gradient) =
                    (self.weighted_misfit(x), x.iter().map(|x| self.sigma * x).collect::<Vec<_>>());
                matrix.triplet_iter().for_each(|entry| gradient[entry.col] += entry.val * misfit[entry.row]);
                gradient
            }
        }
    }
}
