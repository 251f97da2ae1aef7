//! The answer to a problem.

use super::solver::Solver;
use super::status::Status;
use crate::answer::State;
use crate::real::Real;
use std::fmt;

/// The answer that a [`Solver`] holds.
#[derive(Clone, Copy)]
pub struct Solution<'s> {
    pub(super) solver: &'s Solver,
    pub(super) status: Status,
}

impl<'s> Solution<'s> {
    /// How the solve ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The last point.
    pub fn x(&self) -> &'s [Real] {
        &self.solver.answer.values[..self.solver.answer.variables]
    }

    /// The objective if `x` is feasible, and otherwise the sum of infeasibilities.
    pub fn objective(&self) -> Real {
        self.solver.answer.objective
    }

    /// `Cx`.
    pub fn constraint_values(&self) -> &'s [Real] {
        &self.solver.answer.values[self.solver.answer.variables..]
    }

    /// The state of each variable, then of each general constraint.
    pub fn states(&self) -> &'s [State] {
        &self.solver.answer.states
    }

    /// Their Lagrange multipliers: the gradient is this combination of the normals. At a minimum
    /// they are positive at lower bounds, negative at upper ones, and zero outside the working set.
    pub fn multipliers(&self) -> &'s [Real] {
        &self.solver.answer.multipliers
    }

    /// The number of iterations.
    pub fn iterations(&self) -> usize {
        self.solver.answer.iterations
    }

    /// The last constraint, if any, that entered the working set although it nearly depends on the
    /// others. It is numbered as in [`Self::states`].
    pub fn ill_conditioned(&self) -> Option<usize> {
        self.solver.answer.ill_conditioned
    }
}

impl fmt::Debug for Solution<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.solver.answer.fmt(f)
    }
}
