//! The answer to a problem.

use super::error::{Error, assign};
use super::solver::Solver;
use crate::answer;
use crate::answer::{State, Verdict};
use crate::real::Real;
use std::ffi::CStr;
use std::fmt;

/// How a solve ended. It displays in words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// `x` is the only minimizer, or a feasible point if there is no objective.
    Optimal,
    /// `x` is a minimizer, and there may be others.
    WeakMinimum,
    /// The objective falls without end in the feasible region.
    Unbounded,
    /// There is no feasible point. `x` has the least sum of violations.
    Infeasible,
    /// An iteration limit was reached.
    IterationLimit {
        /// Whether `x` is feasible.
        feasible: bool,
    },
    /// The time limit was reached.
    TimeLimit {
        /// Whether `x` is feasible.
        feasible: bool,
    },
    /// The callback asked to stop, or the solve was interrupted.
    Stopped {
        /// Whether `x` is feasible.
        feasible: bool,
    },
    /// Cycling or rounding error prevents progress.
    Stalled {
        /// Whether `x` is feasible.
        feasible: bool,
    },
}

impl Status {
    pub(crate) fn new(verdict: Verdict, feasible: bool) -> Self {
        match verdict {
            Verdict::Optimal => Self::Optimal,
            Verdict::WeakMinimum => Self::WeakMinimum,
            Verdict::Unbounded => Self::Unbounded,
            Verdict::Infeasible => Self::Infeasible,
            Verdict::IterationLimit => Self::IterationLimit { feasible },
            Verdict::TimeLimit => Self::TimeLimit { feasible },
            Verdict::Stopped => Self::Stopped { feasible },
            Verdict::Stalled => Self::Stalled { feasible },
        }
    }

    /// The status in words, fit for C too.
    pub(crate) fn words(self) -> &'static CStr {
        match self {
            Self::Optimal => c"optimal",
            Self::WeakMinimum => c"a minimum, which may not be the only one",
            Self::Unbounded => c"unbounded",
            Self::Infeasible => c"infeasible",
            Self::IterationLimit { feasible: true } => c"at the iteration limit, and feasible",
            Self::IterationLimit { feasible: false } => c"at the iteration limit, and not feasible",
            Self::TimeLimit { feasible: true } => c"at the time limit, and feasible",
            Self::TimeLimit { feasible: false } => c"at the time limit, and not feasible",
            Self::Stopped { feasible: true } => c"stopped by the callback, and feasible",
            Self::Stopped { feasible: false } => c"stopped by the callback, and not feasible",
            Self::Stalled { feasible: true } => c"stalled, and feasible",
            Self::Stalled { feasible: false } => c"stalled, and not feasible",
        }
    }

    /// Whether `x` is a minimizer.
    pub fn is_solved(self) -> bool {
        matches!(self, Self::Optimal | Self::WeakMinimum)
    }

    /// Whether `x` satisfies the constraints.
    pub fn is_feasible(self) -> bool {
        match self {
            Self::Optimal | Self::WeakMinimum | Self::Unbounded => true,
            Self::Infeasible => false,
            Self::IterationLimit { feasible }
            | Self::TimeLimit { feasible }
            | Self::Stopped { feasible }
            | Self::Stalled { feasible } => feasible,
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.words().to_string_lossy())
    }
}

/// The last answer. Its vectors hold the variables first and then the general constraints.
#[derive(Debug, Default)]
pub struct Answer {
    /// None if the data have changed since.
    pub status: Option<Status>,
    pub objective: Real,
    pub iterations: usize,
    pub ill_conditioned: Option<usize>,
    pub variables: usize,
    pub values: Vec<Real>,
    pub multipliers: Vec<Real>,
    pub states: Vec<State>,
}

impl Answer {
    /// Copies the point of an engine.
    pub fn take_from(&mut self, answer: &answer::Answer, verdict: Verdict) -> Result<Status, Error> {
        // Until all is copied there is no answer to go on from.
        self.variables = 0;
        assign(&mut self.values, answer.values)?;
        assign(&mut self.multipliers, answer.multipliers)?;
        assign(&mut self.states, answer.states)?;
        (self.variables, self.objective, self.iterations) = (answer.x().len(), answer.merit, answer.iterations);
        Ok(*self.status.insert(Status::new(verdict, answer.is_feasible())))
    }
}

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
