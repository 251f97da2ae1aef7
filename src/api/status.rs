//! How a solve ended.

use crate::answer::Verdict;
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
    /// The objective falls without end in the feasible region, or has no minimum within the Infinite Step Size.
    Unbounded,
    /// There is no feasible point. `x` has the least sum of violations, unless Minimum Sum of Infeasibilities is No.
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
