//! What a method brings to the certificate, and what it gets back.

use crate::answer::State;
use crate::objective::FactoredObjective;
use crate::options::Settings;
use crate::problem::{Constraints, Problem, SparseFit};
use crate::real::Real;

/// The problem that is being solved.
#[derive(Clone, Copy)]
pub struct Subject<'s> {
    pub function: Function<'s>,
    pub constraints: &'s Constraints<'s>,
    pub options: &'s Settings,
}

#[derive(Clone, Copy)]
pub enum Function<'s> {
    Dense(Dense<'s>),
    Sparse(&'s SparseFit<'s>),
}

#[derive(Clone, Copy)]
pub struct Dense<'s> {
    pub problem: &'s Problem<'s>,
    /// Read for the linear term and the condition, and in place of `A` only if curvature was dropped.
    pub objective: &'s FactoredObjective<'s>,
}

impl<'s> Subject<'s> {
    pub fn dense(
        problem: &'s Problem,
        objective: &'s FactoredObjective,
        constraints: &'s Constraints,
        options: &'s Settings,
    ) -> Self {
        Self { function: Function::Dense(Dense { problem, objective }), constraints, options }
    }

    /// The linear term, which may be empty.
    pub(super) fn linear(self) -> &'s [Real] {
        match self.function {
            Function::Dense(dense) => dense.objective.linear(),
            Function::Sparse(fit) => fit.linear,
        }
    }

    /// What is known of the condition number of the Hessian's factor.
    pub(super) fn condition(self) -> Real {
        match self.function {
            Function::Dense(dense) => dense.objective.condition(),
            Function::Sparse(fit) => fit.condition,
        }
    }

    pub(super) fn may_be_singular(self) -> bool {
        match self.function {
            Function::Dense(dense) => dense.objective.is_singular(),
            Function::Sparse(_) => true,
        }
    }

    /// False where that is not known.
    pub(super) fn is_strictly_convex(self) -> bool {
        match self.function {
            Function::Dense(dense) => !dense.objective.is_singular(),
            Function::Sparse(fit) => fit.is_definite,
        }
    }

    pub(super) fn is_fit(self) -> bool {
        match self.function {
            Function::Dense(dense) => dense.problem.shape.kind.has_observations(),
            Function::Sparse(_) => true,
        }
    }
}

/// What a proposal is said to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// A feasible point at which the objective is least.
    Minimum,
    /// A feasible point.
    Feasible,
    /// A point at which the sum of violations is least while the satisfied constraints stay so.
    Conflict,
    /// A point at which that sum is least of all.
    LeastViolation,
}

impl Claim {
    pub(super) fn is_of_feasibility(self) -> bool {
        matches!(self, Self::Minimum | Self::Feasible)
    }
}

/// Vectors over all constraints, in the methods' units.
#[derive(Clone, Copy)]
pub struct Proposal<'p> {
    pub claim: Claim,
    /// Only `x` is read.
    pub values: &'p [Real],
    /// Only those of the working rows are read.
    pub multipliers: &'p [Real],
    pub states: &'p [State],
    /// The bounds that the method aimed at. They are the problem's, unless those leave no room.
    pub lower: &'p [Real],
    pub upper: &'p [Real],
}

impl Proposal<'_> {
    /// The value at which constraint `j` is held, unless it is free or a temporary bound.
    #[inline]
    pub(super) fn target(&self, j: usize) -> Option<Real> {
        match self.states[j] {
            State::AtLower | State::Equal => Some(self.lower[j]),
            State::AtUpper => Some(self.upper[j]),
            _ => None,
        }
    }

    /// The allowed multiplier of constraint `j` that is nearest to `value`. A violation costs `weight` a unit.
    #[inline]
    pub(super) fn allowed(&self, j: usize, value: Real, weight: Real) -> Real {
        let most = if self.claim == Claim::LeastViolation { weight } else { Real::INFINITY };
        match self.states[j] {
            State::AtLower => value.max(0.0).min(most),
            State::AtUpper => value.min(0.0).max(-most),
            State::Equal => value.max(-most).min(most),
            State::Inactive | State::Temporary => 0.0,
            State::Below => weight,
            State::Above => -weight,
        }
    }
}

/// A method's way to solve, roughly, the equations of its working set `W`. Nothing rests on it:
/// a poor solution can only fail to get a proposal certified.
pub trait Equations {
    /// Solves `H p - W'q = -slopes` for the free variables and `W p = shortfalls` for the working rows.
    /// Sets `step`, over all constraints, to `p` and `q`; only those entries of it are read.
    fn solve(&mut self, slopes: &[Real], shortfalls: &[Real], step: &mut [Real]);

    /// A lower bound on the condition of the objective's factor within the working set. Where the objective is
    /// singular, that may be far above the condition of the factor itself.
    fn reduced_condition(&self) -> Real {
        1.0
    }
}

/// What the certificate makes of a proposal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Finding {
    /// The claim holds.
    Certified,
    /// It holds of data within rounding error of the caller's, but for these data there is a way down.
    Improvable(Lead),
    /// There is a way down.
    Refuted(Lead),
    /// This constraint is violated.
    Violates(usize),
    /// The equations of the working set could not be solved closely enough to tell.
    Unsettled,
}

/// A way down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lead {
    /// Constraint `index` should go to the state `to`. It is clear if rounding error cannot explain it.
    Release { index: usize, to: State, is_clear: bool },
    /// The free variables have a slope.
    Slope,
}
