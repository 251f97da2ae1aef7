//! The settings of a solve, and their defaults.

use crate::problem::{ProblemType, Shape};
use crate::real::{EPSILON, Integer, Real, epsilon_to};
use std::time::Duration;

/// The route to the final working set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// A faster route where one applies.
    Automatic,
    /// The primal active-set method of the guide, iterate for iterate.
    Classic,
    /// The sparse interior-point method, however the matrices are stored.
    Sparse,
}

/// Every setting. `None` stands for a default that depends on something else.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub problem_type: ProblemType,
    pub method: Method,
    pub warm_start: bool,
    pub crash_tolerance: Real,
    pub feasibility_tolerance: Real,
    pub optimality_tolerance: Option<Real>,
    pub rank_tolerance: Option<Real>,
    pub infinite_bound: Real,
    pub infinite_step: Option<Real>,
    pub feasibility_iterations: Option<usize>,
    pub optimality_iterations: Option<usize>,
    /// Whether the factor returned is that of the Hessian itself.
    pub hessian: bool,
    /// Whether an infeasible problem is solved for its least sum of violations, once the conflict is proved.
    pub least_violation: bool,
    pub time_limit: Option<Duration>,
    pub print_level: usize,
    /// Whether an iteration's line has all the columns.
    pub long_lines: bool,
    pub print_unit: Option<Integer>,
    pub summary_unit: Integer,
}

/// The guide's infinite bound, and the least default for the infinite step.
const GUIDE_INFINITY: Real = 1e10;

/// The rounding error in a gradient or a multiplier, relative to its terms, and so the default
/// for how far a multiplier may have the wrong sign: 128 epsilon in double precision. Single
/// precision has no digits to spare for so wide a margin, and gets 8.
pub const LEAST_NOISE: Real = epsilon_to(6, 7);

impl Settings {
    /// The defaults of section 4.2 of the guide, apart from its Rank Tolerance.
    pub fn of_the_guide() -> Self {
        Self {
            problem_type: ProblemType::Ls1,
            method: Method::Automatic,
            warm_start: false,
            crash_tolerance: 0.01,
            feasibility_tolerance: EPSILON.sqrt(),
            optimality_tolerance: None,
            rank_tolerance: None,
            infinite_bound: GUIDE_INFINITY,
            infinite_step: None,
            feasibility_iterations: None,
            optimality_iterations: None,
            hessian: false,
            least_violation: true,
            time_limit: None,
            print_level: 10,
            long_lines: true,
            print_unit: None,
            summary_unit: 0,
        }
    }

    /// Whether factors computed under these settings serve under `other` too.
    pub fn factors_as(&self, other: &Self, shape: Shape) -> bool {
        let key = |settings: &Self| {
            (
                settings.rank_tolerance,
                settings.infinite_bound,
                settings.feasibility_tolerance,
                settings.method,
                settings.allows_fast_route(shape),
            )
        };
        key(self) == key(other)
    }

    pub fn optimality_tolerance(&self) -> Real {
        self.optimality_tolerance.unwrap_or(LEAST_NOISE)
    }

    /// The guide's default Rank Tolerance. It is not ours, which drops rounding error alone.
    pub fn guide_rank_tolerance() -> Real {
        EPSILON.sqrt()
    }

    pub fn infinite_step(&self) -> Real {
        self.infinite_step.unwrap_or(self.infinite_bound.max(GUIDE_INFINITY))
    }
}
