//! What a method brings to the certificate, and what it gets back.

use crate::answer::State;
use crate::objective::FactoredObjective;
use crate::options::Settings;
use crate::problem::{Constraints, Problem};
use crate::real::Real;

/// The problem that is being solved. The scaled copies have the caller's own digits.
#[derive(Clone, Copy)]
pub struct ProblemData<'s> {
    pub problem: &'s Problem<'s>,
    /// Read for the linear term and the condition estimate, and in place of `A` only if curvature was dropped.
    pub objective: &'s FactoredObjective<'s>,
    pub constraints: &'s Constraints<'s>,
    pub options: &'s Settings,
}

/// What a candidate is said to be.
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

    /// The multiplier nearest to `value` that a constraint in `state` may have. A violation costs `weight` a unit.
    #[inline(always)]
    pub(super) fn allowed(self, state: State, value: Real, weight: Real) -> Real {
        let most = if self == Self::LeastViolation { weight } else { Real::INFINITY };
        let reach = |side: State| if (state == side) | (state == State::Equal) { most } else { 0.0 };
        value.max(-reach(State::AtUpper)).min(reach(State::AtLower)) + state.violation_sign() * weight
    }
}

/// Vectors over all constraints, in the methods' units.
#[derive(Clone, Copy)]
pub struct Candidate<'p> {
    pub claim: Claim,
    /// Only `x` is read.
    pub values: &'p [Real],
    /// Only those of the working rows are read.
    pub multipliers: &'p [Real],
    pub states: &'p [State],
    /// The bounds that the method aimed at. They are the problem's, unless those agree only within the Feasibility
    /// Tolerance. The tolerance is still counted from the problem's.
    pub lower: &'p [Real],
    pub upper: &'p [Real],
}

impl Candidate<'_> {
    /// The value at which constraint `j` is held, unless it is free or a temporary bound.
    #[inline]
    pub(super) fn target(&self, j: usize) -> Option<Real> {
        self.states[j].bound(self.lower[j], self.upper[j])
    }
}

/// A method's way to solve, roughly, the KKT system of its working set `W`. The backward error does not depend on it:
/// a poor solution can only fail to get a candidate certified.
pub trait KktSystem {
    /// Solves `H p - W'q = -dual` for the free variables and `W p = primal` for the working rows.
    /// Sets `step`, over all constraints, to `p` and `q`; only those entries of it are read.
    fn solve(&mut self, dual: &[Real], primal: &[Real], step: &mut [Real]);

    /// Whether the working set leaves a direction without curvature.
    fn is_singular(&mut self) -> bool;

    /// What the method knows of the condition number of the objective's factor within the working set.
    fn condition(&self) -> Real {
        1.0
    }
}

/// What the certificate makes of a candidate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Finding {
    /// It passes the test. For the data taken as exact there may still be a way down, which a method is free to try.
    Certified(Option<Descent>),
    /// It fails, and there is a way down.
    Refuted(Descent),
    /// It fails, since this constraint is not where its state says.
    Violates(usize),
    /// It fails, since the KKT system could not be solved closely enough.
    Unconverged,
}

/// A way down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Descent {
    /// Constraint `index` should go to the state `to`. It is clear if no refinement could change that.
    Release { index: usize, to: State, is_clear: bool },
    /// The reduced gradient of the free variables is not zero.
    Free,
}
