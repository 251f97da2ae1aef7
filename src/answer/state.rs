//! Where a constraint stands, and how a solve ends.

use crate::real::Real;

/// Where a constraint stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// Satisfied, and not in the working set.
    Inactive,
    /// Violated: below its lower bound.
    Below,
    /// Violated: above its upper bound.
    Above,
    /// In the working set at its lower bound.
    AtLower,
    /// In the working set at its upper bound.
    AtUpper,
    /// In the working set as an equality.
    Equal,
    /// A variable held where it is, at no bound of the problem.
    Temporary,
}

impl State {
    /// The value at which a constraint with these bounds is held, unless it is free or a temporary bound.
    #[inline]
    pub(crate) fn bound(self, lower: Real, upper: Real) -> Option<Real> {
        self.is_on_bound().then_some(if self == Self::AtUpper { upper } else { lower })
    }

    /// Whether the constraint is in the working set.
    pub(crate) fn is_working(self) -> bool {
        self.is_on_bound() | (self == Self::Temporary)
    }

    /// Whether it is there at a bound of the problem.
    #[inline(always)]
    pub(crate) fn is_on_bound(self) -> bool {
        (self == Self::AtLower) | (self == Self::AtUpper) | (self == Self::Equal)
    }

    /// The multiplier that a violated constraint has in the sum of violations; zero for any other.
    pub(crate) fn violation_sign(self) -> Real {
        Real::from(i8::from(self == Self::Below) - i8::from(self == Self::Above))
    }
}

/// A constraint that leaves the working set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deletion {
    /// The artificial constraint that is this column of `Z`.
    Artificial(usize),
    /// Constraint `index`, which goes from one state to the other.
    Real { index: usize, from: State, to: State },
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// `x` is the only minimizer, or a feasible point if there is no objective.
    Optimal,
    /// `x` is a minimizer, and there may be others.
    WeakMinimum,
    /// The objective falls without end in the feasible region.
    Unbounded,
    /// There is no feasible point. `x` has the least sum of violations.
    Infeasible,
    /// An iteration limit was reached.
    IterationLimit,
    /// Degeneracy or rounding error prevents progress, or keeps an answer from being certified.
    Stalled,
    /// The time limit was reached.
    TimeLimit,
    /// The observer asked to stop.
    Stopped,
}

impl Verdict {
    /// Whether `x` is a minimizer.
    pub fn is_solved(self) -> bool {
        matches!(self, Self::Optimal | Self::WeakMinimum)
    }
}
