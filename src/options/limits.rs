//! How many iterations a solve may take.

use super::settings::{Method, Settings};
use crate::problem::Shape;

/// The default limits on all iterations of a sparse solve together. Twenty or so are usual for a fit with bounds. General
/// constraints can need over a hundred, and as many again for their least violation.
const SPARSE_FIT_LIMIT: usize = 200;
const SPARSE_LIMIT: usize = 1000;

/// The iterations left to each phase.
#[derive(Clone, Copy, Debug)]
pub struct IterationLimits {
    pub feasibility: usize,
    pub optimality: usize,
    /// A feasibility limit of zero forbids the iterations of both phases.
    is_dry_run: bool,
}

impl IterationLimits {
    pub fn default_for(shape: Shape) -> usize {
        match shape.is_sparse {
            true if shape.is_sparse_fit() => SPARSE_FIT_LIMIT,
            true => SPARSE_LIMIT,
            false => shape.constraints().saturating_mul(5).max(50),
        }
    }

    /// Takes one iteration from a phase's allowance; false if there is none.
    pub fn spend_one(&mut self, is_feasible: bool) -> bool {
        let left = if is_feasible { &mut self.optimality } else { &mut self.feasibility };
        let allowed = *left > 0 && !self.is_dry_run;
        *left -= usize::from(allowed);
        allowed
    }
}

impl Settings {
    pub fn iteration_limits(&self, shape: Shape) -> IterationLimits {
        let default = IterationLimits::default_for(shape);
        IterationLimits {
            feasibility: self.feasibility_iterations.unwrap_or(default),
            optimality: self.optimality_iterations.unwrap_or(default),
            is_dry_run: self.feasibility_iterations == Some(0),
        }
    }

    /// Whether neither iteration limit is below its default.
    pub fn has_full_limits(&self, shape: Shape) -> bool {
        let limits = self.iteration_limits(shape);
        limits.feasibility.min(limits.optimality) >= IterationLimits::default_for(shape)
    }

    /// The most iterations of all fast methods together: no more than a limit that was set below its default. Callers who set
    /// one count on a feasible, improved point when it is reached, so the primal method then has the whole of it again.
    pub fn fast_limit(&self, shape: Shape) -> usize {
        let limits = self.iteration_limits(shape);
        if self.has_full_limits(shape) { usize::MAX } else { limits.feasibility.min(limits.optimality) }
    }

    pub fn allows_fast_route(&self, shape: Shape) -> bool {
        let is_barred = self.feasibility_iterations == Some(0) || self.optimality_iterations == Some(0);
        self.method != Method::Classic && !shape.is_sparse && !is_barred
    }
}
